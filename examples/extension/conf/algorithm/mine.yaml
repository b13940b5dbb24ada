# @package _global_
# A user-defined preset, which chooses options, a population size and a default limit.
defaults:
  - override /weights: random
  - override /crossover: two_point
  - override /local_search: shuffle_window

population_size: 10
default_stop:
  generations: 50
