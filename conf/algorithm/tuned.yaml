# @package _global_
# The best front in the time given: iterated greedy and beam search from the archive's points.
defaults:
  - override /initialization: constructive
  - override /weights: front
  - override /selection: front
  - override /crossover: two_point
  - override /starts: inherited
  - override /neighborhood: insertion
  - override /local_search: iterated_greedy
  - override /archive: all

population_size: 16w
elites: 0
crossover_rate: 0.02
mutation_rate: 0.05
default_stop:
  seconds: auto
