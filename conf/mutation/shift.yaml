# Move one job to another position.
_target_: htga_deap.operators.mutation.Shift
