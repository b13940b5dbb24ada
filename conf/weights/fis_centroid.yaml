# Like fis, but defuzzified by the centroid of the clipped output sets.
defaults: [fis, _self_]

defuzzification: centroid
