# Both parents come from the archive, usually from beside a gap in the front.
_target_: htga_deap.operators.selection.FromFront
