# Every move of one job to another position.
_target_: htga_deap.operators.neighborhood.Insertions
