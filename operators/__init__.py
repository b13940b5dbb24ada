"""The built-in operators, mostly one module per slot. Import them as ``htga_deap.operators``.

"The paper" in these modules is Yang, Chou and Chang's paper on HTGA; see docs/method.md.
"""
