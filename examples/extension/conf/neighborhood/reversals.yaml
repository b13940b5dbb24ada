# Every reversal of a segment of the sequence.
_target_: my_ops.reversals
