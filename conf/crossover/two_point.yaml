# The first parent is copied outside two cuts; the jobs between them follow the second's sequence.
_target_: htga_deap.operators.crossover.TwoPoint
