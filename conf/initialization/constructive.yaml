# Sequences from NEH, earliest due date first, and greedy insertion or priority rules.
_target_: htga_deap.operators.initialization.Constructive
