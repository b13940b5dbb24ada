# NSGA-II: DEAP's tournament on dominance and crowding.
_target_: htga_deap.operators.selection.CrowdedTournament
