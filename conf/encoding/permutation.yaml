# @package _global_
# A solution is one job sequence, which the shop's rule turns into a timetable.
encoding: permutation
