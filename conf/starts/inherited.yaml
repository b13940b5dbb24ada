# MOGLS: local search starts from each child, under the weights with which its parents were selected.
_target_: htga_deap.operators.starts.InheritedDirection
