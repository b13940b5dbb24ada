"""Operator protocols, toolbox assembly, the loop, stopping and the result."""
