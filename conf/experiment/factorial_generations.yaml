# @package _global_
# A full factorial design of crossover, weights and neighbourhood on three instances, at equal generations.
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
