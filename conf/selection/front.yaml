# Parents from the archive, most often beside its gaps.
_target_: htga_deap.operators.selection.FromFront
