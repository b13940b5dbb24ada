# Only the limits in stop.* end the run.
_target_: htga_deap.operators.stop_rule.Never
