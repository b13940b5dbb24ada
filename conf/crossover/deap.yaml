# Any function(first, second) in DEAP's convention.
_target_: htga_deap.operators.deap_functions.DeapCrossover
function: deap.tools.cxOrdered
indpb: 0.1 # passed if the function takes it
