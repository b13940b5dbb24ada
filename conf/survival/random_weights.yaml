# The best children, each under fresh random weights.
_target_: htga_deap.operators.survival.BestUnderRandomWeights
