# The archive sees every schedule that is evaluated.
_target_: htga_deap.operators.archive.Everything
