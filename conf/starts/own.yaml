# Local search starts from every child and every elite, each under its own weights.
_target_: htga_deap.operators.starts.OwnDirection
