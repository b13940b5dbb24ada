# A chain of removing jobs, putting them back greedily and descending.
_target_: htga_deap.operators.iterated_greedy.IteratedGreedy
effort: 1 # scales the length of a chain
removed: 5 # most jobs removed at a time
temperature: 0.09 # of accepting a worse link, in mean processing times
hold: 0.45 # chance of holding one objective in a gap of the front
beam: 0.35 # from 0 to 1; scales the time for beam search, which rebuilds the order before some chains
