# Iterated greedy search (Ruiz and Stützle 2007): remove jobs, reinsert them greedily, and descend.
_target_: htga_deap.operators.iterated_greedy.IteratedGreedy
effort: 1 # a factor on the effort (the estimated running time) of each iterated greedy search
removed: 5 # the maximum number of jobs removed in one iteration
temperature: 0.09 # the temperature for accepting a worse sequence, in mean processing times
hold: 0.45 # the probability that a search in the front's interior holds one objective at a value between two adjacent points, and improves the others
beam: 0.35 # from 0 to 1; scales the effort of the beam searches, which rebuild the sequence or a segment of it before some iterated greedy searches
