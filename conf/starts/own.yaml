# Search from every child and elite, under its own weights.
_target_: htga_deap.operators.starts.OwnDirection
