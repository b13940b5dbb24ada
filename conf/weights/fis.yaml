# The paper's fuzzy inference system, which derives a schedule's objective weights from its two objective values.
_target_: htga_deap.operators.fuzzy_weights.FuzzyWeights
defuzzification: height # how the rules' outputs are combined into one weight: height or centroid
# A fuzzy set is the name of a scikit-fuzzy membership function, followed by its parameters.
# S, M and L stand for small, medium and large.
inputs:
  S: [trimf, 0, 0, 0.5]
  M: [trimf, 0, 0.5, 1]
  L: [trimf, 0.5, 1, 1]
outputs:
  S: [trimf, 0, 0, 0.25]
  SM: [trimf, 0, 0.25, 0.5]
  M: [trimf, 0.25, 0.5, 0.75]
  ML: [trimf, 0.5, 0.75, 1]
  L: [trimf, 0.75, 1, 1]
# The paper's Table 2. Each line reads
# set of the first objective: {set of the second objective: set of the first objective's weight}.
rules:
  S: {S: M, M: ML, L: L}
  M: {S: SM, M: M, L: ML}
  L: {S: S, M: SM, L: M}
