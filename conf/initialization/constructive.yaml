# NEH, earliest due date first, and greedy insertion in directions between them.
_target_: htga_deap.operators.initialization.Constructive
