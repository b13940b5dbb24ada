# The paper's fuzzy rules, from a schedule's own two values.
_target_: htga_deap.operators.fuzzy_weights.FuzzyWeights
defuzzification: height # or centroid
# A set is the name of a scikit-fuzzy membership function, then its parameters.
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
# Table 2. First objective: {second objective: weight of the first}.
rules:
  S: {S: M, M: ML, L: L}
  M: {S: SM, M: M, L: ML}
  L: {S: S, M: SM, L: M}
