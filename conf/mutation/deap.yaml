# Any function(individual) in DEAP's convention.
_target_: htga_deap.operators.deap_functions.DeapMutation
function: deap.tools.mutInversion
indpb: 0.1 # passed if the function takes it
