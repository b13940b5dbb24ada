# Modified MOGLS: search from tournament winners, with some probability.
_target_: htga_deap.operators.starts.Tournament
size: 5 # schedules in a tournament
probability: 0.8 # that a winner is searched
