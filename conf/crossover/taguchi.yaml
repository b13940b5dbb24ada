# The paper's Taguchi crossover: trial children from an orthogonal array determine the final child.
_target_: htga_deap.operators.crossover.Taguchi
array: smallest # smallest: L12 for 8 to 11 jobs, and otherwise a power of two rows; power_of_two: never L12
