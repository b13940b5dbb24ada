# Stop when the front has stopped changing.
_target_: htga_deap.operators.stop_rule.Stagnation
generations: 200 # the number of generations without a change that end the run
