# The paper's: the best levels of an orthogonal array of children.
_target_: htga_deap.operators.crossover.Taguchi
array: smallest # L12 for 8 to 11 jobs, else a power of two; or power_of_two always
