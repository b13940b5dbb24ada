# @package _global_
# Tune the crossover and mutation rates with Optuna (needs the extra "optuna"). Lower scores are better.
defaults:
  - override /hydra/sweeper: optuna

instance: random-20x10-1
seed: 1
stop:
  evaluations: 2000000
hydra:
  mode: MULTIRUN
  sweeper:
    direction: minimize
    n_trials: 40
    n_jobs: 1
    sampler:
      seed: 1
    params:
      crossover_rate: interval(0, 1)
      mutation_rate: interval(0, 1)
