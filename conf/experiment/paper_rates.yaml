# @package _global_
# The paper's Tables 9 and 10: three crossover rates.
# The results for fewer generations are read from each run's history.
stop:
  generations: 12000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      crossover_rate: 0.7,0.8,0.9
      seed: range(30)
