# @package _global_
# The paper's Figure 8: HTGA against MOGLS.
stop:
  generations: 12000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls
      seed: range(30)
