# Random sequences.
_target_: htga_deap.operators.initialization.RandomOrders
