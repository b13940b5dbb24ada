# Objective weights scaled to the front's range. Most are perpendicular to the front, or aim at one objective alone.
_target_: htga_deap.operators.weights.FrontWeights
ends: 0.28 # the probability of aiming at an extreme of the front, that is, at one objective alone
across: 0.75 # for weights that aim at no extreme: the probability that they are perpendicular to the front, not random (two objectives only)
