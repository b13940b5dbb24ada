# Any crossover function in DEAP's convention: function(first, second).
_target_: htga_deap.operators.deap_functions.DeapCrossover
function: deap.tools.cxOrdered # the function's import path
indpb: 0.1 # the probability that the parents exchange a given position; it is passed only if crossover.function accepts it
