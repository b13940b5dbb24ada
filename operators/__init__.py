"""The built-in operators, one module a slot. Import them as ``htga_deap.operators``."""
