# @package _global_
# The paper's hybrid Taguchi-based genetic algorithm, with the settings of its Table 6.
default_stop:
  generations: 3000
