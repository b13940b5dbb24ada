# Shuffle a few neighbouring jobs, then descend.
_target_: my_ops.ShuffleWindow
width: 4 # jobs shuffled
tries: 32 # shuffles evaluated
