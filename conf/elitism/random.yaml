# Random schedules of the archive.
_target_: htga_deap.operators.elitism.RandomElites
