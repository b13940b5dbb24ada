# The paper's Taguchi crossover: trial children from an orthogonal array determine the final child.
_target_: htga_deap.operators.crossover.Taguchi
array: smallest # the orthogonal array: power_of_two (its number of rows is a power of two), or smallest (the same, but 12 rows for 8 to 11 jobs)
