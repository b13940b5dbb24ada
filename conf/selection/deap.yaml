# Any selection function in DEAP's convention: function(individuals, k).
_target_: htga_deap.operators.deap_functions.DeapSelection
function: deap.tools.selTournament # the function's import path
fitness: auto # the fitness that selection.function sees: objectives, weighted (one positive value, maximised), or auto (weighted for DEAP's roulette wheels, else objectives)
tournsize: 3 # the size of a tournament; it is passed only if selection.function accepts it
