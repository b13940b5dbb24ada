# @package _global_
# The comparison of the paper's Figure 12 (see paper_40x20), at equal time.
instance: random-40x20-1
stop:
  seconds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls_modified
      seed: range(12)
