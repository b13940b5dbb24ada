# @package _global_
# The paper's Figure 12: HTGA against modified MOGLS on 40 jobs and 20 machines, at equal generations.
# The paper's instance was not published, so this uses a random one of the same size.
instance: random-40x20-1
stop:
  generations: 500
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: htga,mogls_modified
      seed: range(12)
