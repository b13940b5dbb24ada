# Stop when the front is large enough.
_target_: my_ops.enough_points
points: 8 # the number of points on the front that end the run
