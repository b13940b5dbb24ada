# @package _global_
# NSGA-II (Deb et al. 2002), built on DEAP's selection functions, without local search.
defaults:
  - override /weights: random
  - override /selection: crowded_tournament
  - override /crossover: two_point
  - override /local_search: none
  - override /survival: nsga2

population_size: 100
elites: 0
mutation_rate: 0.8
default_stop:
  generations: 1000
