# @package _global_
# MOGLS in which local search starts from tournament winners (Ishibuchi, Yoshida and Murata 2003).
defaults:
  - override /weights: random
  - override /selection: pair_roulette
  - override /crossover: two_point
  - override /starts: tournament
  - override /neighborhood: insertion
  - override /local_search: first_improvement

default_stop:
  generations: 3000
