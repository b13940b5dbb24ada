# Any function(individuals, k) in DEAP's convention.
_target_: htga_deap.operators.deap_functions.DeapSelection
function: deap.tools.selTournament
fitness: auto # objectives, or weighted (positive, maximised); auto: weighted for DEAP's wheels
tournsize: 3 # passed if the function takes it
