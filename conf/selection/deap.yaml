# Any selection function in DEAP's convention: function(individuals, k).
_target_: htga_deap.operators.deap_functions.DeapSelection
function: deap.tools.selTournament
fitness: auto # what the function compares: objectives, or weighted (one positive value, maximised); auto: weighted for DEAP's roulette wheels only
tournsize: 3 # the size of a tournament; it is passed only if the function accepts it
