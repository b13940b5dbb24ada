# The paper's wheel, each schedule under its own weights.
_target_: htga_deap.operators.selection.Roulette
