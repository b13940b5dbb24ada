"""Extensions of Numba that all kernels use: vectors, bundles, function pointers and the cache.

Much of this package consists of Numba *intrinsics*. An intrinsic runs while its caller compiles: it
receives the types of the arguments, and returns a signature and a function that emits LLVM
instructions. The docstrings describe each intrinsic as a kernel calls it.
"""
