# @package _global_
# Fuzzy against random weights, under other interpretations of the paper.
stop:
  generations: 100
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weights: fis,fis_centroid,fis_gaussian,random
      local_search: best_step,descent,first_improvement
      archive: survivors,all
      seed: range(15)
