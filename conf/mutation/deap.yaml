# Any mutation function in DEAP's convention: function(individual).
_target_: htga_deap.operators.deap_functions.DeapMutation
function: deap.tools.mutInversion
indpb: 0.1 # the probability per position; it is passed only if the function accepts it
