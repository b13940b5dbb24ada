# @package _global_
# MOEA/D (Zhang and Li 2007) with Tchebycheff costs, without local search.
defaults:
  - override /weights: random
  - override /selection: neighbors
  - override /crossover: two_point
  - override /starts: inherited
  - override /local_search: none
  - override /survival: neighbors

population_size: 100
elites: 0
mutation_rate: 0.8
default_stop:
  generations: 1000
