# The best children survive, each rated under new random weights.
_target_: htga_deap.operators.survival.BestUnderRandomWeights
