# @package _global_
# MOGLS with the starts of local search chosen by tournament (Ishibuchi, Yoshida and Murata).
defaults:
  - override /weights: random
  - override /selection: pair_roulette
  - override /crossover: two_point
  - override /starts: tournament
  - override /neighborhood: insertion
  - override /local_search: first_improvement

default_stop:
  generations: 3000
