# @package _global_
# Full factorial design of crossover, weights and neighbourhood on three instance sizes.
# Every run gets the same number of generations.
stop:
  generations: 200
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: paper10,random-20x10-1,random-40x20-1
      crossover: taguchi,two_point
      weights: fis,random
      neighborhood: full,adjacent
      seed: range(10)
