# Every schedule that is evaluated is offered to the archive.
_target_: htga_deap.operators.archive.Everything
