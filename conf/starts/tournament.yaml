# Modified MOGLS: local search starts from tournament winners, with some probability.
_target_: htga_deap.operators.starts.Tournament
size: 5 # the number of schedules in a tournament
probability: 0.8 # the probability that local search is applied to a winner
