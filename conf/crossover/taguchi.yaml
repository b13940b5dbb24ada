# The paper's Taguchi crossover: trial children from an orthogonal array determine the final child.
_target_: htga_deap.operators.crossover.Taguchi
array: smallest # the orthogonal array: smallest (12 rows for 8 to 11 jobs, otherwise a power of two), or power_of_two (always a power of two)
