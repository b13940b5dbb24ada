# The fuzzy rules, defuzzified by the centroid of the clipped sets.
defaults: [fis, _self_]

defuzzification: centroid
