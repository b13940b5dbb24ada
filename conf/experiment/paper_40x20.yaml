# @package _global_
# The paper's Figure 12: HTGA against modified MOGLS on a random instance with 40 jobs and
# 20 machines, at equal generations.
instance: random-40x20-1
stop:
  generations: 500
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls_modified
      seed: range(12)
