# @package _global_
# Ishibuchi and Murata's multi-objective genetic local search.
defaults:
  - override /weights: random
  - override /selection: pair_roulette
  - override /crossover: two_point
  - override /starts: inherited
  - override /neighborhood: insertion
  - override /local_search: first_improvement

default_stop:
  generations: 3000
