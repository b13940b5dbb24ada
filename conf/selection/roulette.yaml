# The paper's roulette wheel, in which each schedule is rated under its own weights.
_target_: htga_deap.operators.selection.Roulette
