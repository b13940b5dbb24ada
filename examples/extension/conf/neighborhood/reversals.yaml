# Every stretch of the order, turned round.
_target_: my_ops.reversals
