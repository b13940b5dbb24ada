"""Kernels for permutation flow shops, which evaluate neighbours from heads and tails."""
