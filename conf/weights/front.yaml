# Scaled to the front's range, and aimed at its ends and across it.
_target_: htga_deap.operators.weights.FrontWeights
ends: 0.28 # chance of aiming at one objective alone
across: 0.75 # else, chance of aiming across the front at the schedule's place
