# @package _global_
# The same on 40 jobs, where a population of 2n is not 20.
instance: random-40x20-1
stop:
  generations: 200
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weights: fis,fis_centroid,fis_gaussian,random
      population_size: 20,2n
      seed: range(12)
