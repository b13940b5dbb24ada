# @package _global_
# A solution gives each operation its machine, and each machine its own sequence.
encoding: operations
