# The first parent outside two cuts, the second's order between them.
_target_: htga_deap.operators.crossover.TwoPoint
