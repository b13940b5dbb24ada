# @package _global_
# MOGLS, the multi-objective genetic local search of Ishibuchi and Murata (1998).
defaults:
  - override /weights: random
  - override /selection: pair_roulette
  - override /crossover: two_point
  - override /starts: inherited
  - override /neighborhood: insertion
  - override /local_search: first_improvement

default_stop:
  generations: 3000
