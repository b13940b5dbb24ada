# Pareto local search: start from points of the archive whose neighbours have not been evaluated yet.
_target_: htga_deap.operators.pareto_search.Unexplored
kick: 3 # the number of random shifts before a new descent, once all points are explored; 0: no restarts
