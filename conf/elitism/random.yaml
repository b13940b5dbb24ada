# The elites are drawn from the archive at random.
_target_: htga_deap.operators.elitism.RandomElites
