# Pareto local search: points of the archive that have not yet been starts.
_target_: htga_deap.operators.pareto_search.Unexplored
kick: 3 # once none is left, random shifts before a descent; 0: the search rests there
