# Weights that are scaled to the front's range, and mostly aim at its ends or perpendicular to it.
_target_: htga_deap.operators.weights.FrontWeights
ends: 0.28 # the probability of aiming at an end of the front, that is, at one objective alone
across: 0.75 # the probability that the other weights are perpendicular to the front near the schedule, not random
