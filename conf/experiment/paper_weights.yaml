# @package _global_
# The paper's Figures 9 to 11: fuzzy against random weights.
stop:
  generations: 12000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weights: fis,random
      seed: range(30)
