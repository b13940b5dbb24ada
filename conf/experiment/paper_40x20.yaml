# @package _global_
# Figure 12: HTGA against modified MOGLS on a problem of the paper's second kind.
instance: random-40x20-1
stop:
  generations: 500
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls_modified
      seed: range(12)
