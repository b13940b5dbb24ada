# Pareto local search: search from points of the archive that have not been explored yet.
_target_: htga_deap.operators.pareto_search.Unexplored
kick: 3 # the number of random shifts before a new descent, once all points are explored; 0: no restarts
