# MOGLS: one direction a pair, both parents from a wheel in that direction.
_target_: htga_deap.operators.selection.PairRoulette
