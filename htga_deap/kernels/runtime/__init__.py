"""Extensions of Numba that all kernels use: vectors, bundles, function pointers and the cache."""
