# @package _global_
# Fuzzy against random weights on 40 jobs, with populations of 20 and of twice the number of jobs.
# On the 10-job instance, these two interpretations of the paper coincide.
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
