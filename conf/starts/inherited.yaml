# Search in the direction in which the parents were chosen.
_target_: htga_deap.operators.starts.InheritedDirection
