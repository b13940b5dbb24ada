# Shuffle a few consecutive jobs, then descend to a local optimum.
_target_: my_ops.ShuffleWindow
width: 4 # the number of jobs that are shuffled
tries: 32 # the number of shuffles that are evaluated
