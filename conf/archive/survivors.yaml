# Each new population is offered to the archive.
_target_: htga_deap.operators.archive.Survivors
