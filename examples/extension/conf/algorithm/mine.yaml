# @package _global_
# A preset of one's own: options, numbers, and a limit.
defaults:
  - override /weights: random
  - override /crossover: two_point
  - override /local_search: shuffle_window

population_size: 10
default_stop:
  generations: 50
