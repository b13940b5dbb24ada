# MOGLS: each pair gets one weight vector, under which both parents are drawn by roulette wheel.
_target_: htga_deap.operators.selection.PairRoulette
