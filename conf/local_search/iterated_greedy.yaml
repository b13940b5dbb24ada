# Iterated greedy search (Ruiz and Stützle 2007): remove jobs, reinsert them greedily, and descend.
_target_: htga_deap.operators.iterated_greedy.IteratedGreedy
effort: 1 # a factor on the length of each search
removed: 5 # the maximum number of jobs removed in one iteration
temperature: 0.09 # the temperature for accepting a worse sequence, in mean processing times
hold: 0.45 # the probability of holding one objective at a value in a gap of the front, while improving the others
beam: 0.35 # from 0 to 1; scales the time for beam search, which rebuilds the sequence before some searches
