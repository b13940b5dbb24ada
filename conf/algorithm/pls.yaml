# @package _global_
# Pareto local search: every neighbour of each point in the archive is offered to the archive.
defaults:
  - override /weights: front
  - override /selection: front
  - override /crossover: two_point
  - override /starts: unexplored
  - override /neighborhood: insertion
  - override /local_search: best_step
  - override /archive: all

population_size: 16w
elites: 0
crossover_rate: 0
mutation_rate: 0
default_stop:
  generations: 1000
