# @package _global_
# Figure 12 again, at equal time.
instance: random-40x20-1
stop:
  seconds: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls_modified
      seed: range(12)
