# @package _global_
# Tables 9 and 10: three crossover rates. The history holds the shorter runs.
stop:
  generations: 12000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      crossover_rate: 0.7,0.8,0.9
      seed: range(30)
