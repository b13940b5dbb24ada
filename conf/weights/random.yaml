# New random objective weights for every schedule.
_target_: htga_deap.operators.weights.RandomWeights
