"""The compiled beam searches for permutation flow shops."""
