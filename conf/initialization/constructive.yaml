# Sequences from NEH, earliest due date first, and greedy insertion under random weights.
_target_: htga_deap.operators.initialization.Constructive
