"""Analysis of many runs: quality indicators, statistical tests and the report of ``htga-report``.

``runs.load_study`` reads the results and groups them into problems and variants. ``analysis`` ranks
the variants on each problem, ``overview`` compares them across instances, and ``report`` writes the
tables and pictures.
"""
