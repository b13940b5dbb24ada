# Iterated greedy search (Ruiz and Stützle 2007): remove jobs, reinsert them greedily, and descend.
_target_: htga_deap.operators.iterated_greedy.IteratedGreedy
effort: 1 # a factor on the effort (the estimated running time) of each iterated greedy search
removed: 5 # the maximum number of jobs removed in one iteration; it is doubled with setups, blocking or no-wait
temperature: 0.09 # the temperature for accepting a worse sequence, as a multiple of the typical change in cost per move (for the makespan, the mean processing time)
hold: 0.45 # the probability that a search aims at a gap between two points of the front, by holding one objective at a value in the gap; searches for one objective alone never do
beam: 0.35 # a number from 0 to 1 that scales the effort of the beam searches, which rebuild the sequence or a segment of it before some iterated greedy searches
