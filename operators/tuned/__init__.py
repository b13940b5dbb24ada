"""The parts of the ``tuned`` preset: its search targets, beam searches and fitted constants.

``operators.iterated_greedy`` is the entry point. The modules here share these terms:

A *search* is one call of that operator: a short iterated greedy search from one schedule. Its
*target* is the part of the front that it tries to improve. An objective's *extreme* is the point of
the front at which that objective is best, and the *interior* is the rest of the front.

Before some searches, a beam search rebuilds the sequence or a *segment* of it, which is a range of
consecutive positions. The *path beam* and the *bidirectional beam* minimise makespan and maximum
tardiness, which are lengths of critical paths. The *sum beam* serves the other objectives. A
*guide* is the formula by which a beam ranks its partial sequences.

*Effort* is running time in nanoseconds, as estimated from the problem's size. It is used instead of
the clock, so that a seed repeats the run. A *unit* is the mean duration of one operation with its
setup.
"""
