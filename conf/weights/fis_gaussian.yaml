# Like fis, but with Gaussian membership functions instead of triangles.
defaults: [fis, _self_]

inputs:
  S: [gaussmf, 0, 0.2]
  M: [gaussmf, 0.5, 0.2]
  L: [gaussmf, 1, 0.2]
outputs:
  S: [gaussmf, 0, 0.1]
  SM: [gaussmf, 0.25, 0.1]
  M: [gaussmf, 0.5, 0.1]
  ML: [gaussmf, 0.75, 0.1]
  L: [gaussmf, 1, 0.1]
