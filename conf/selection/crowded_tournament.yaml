# NSGA-II's binary tournament, decided by dominance and then by crowding distance.
_target_: htga_deap.operators.selection.CrowdedTournament
