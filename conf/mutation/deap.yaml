# Any mutation function in DEAP's convention: function(individual).
_target_: htga_deap.operators.deap_functions.DeapMutation
function: deap.tools.mutInversion # the function's import path
indpb: 0.1 # the probability that a given position is mutated; it is passed only if mutation.function accepts it
