"""The parts of the ``tuned`` preset: its search targets, beam searches and fitted constants.

``operators.iterated_greedy`` is the entry point. The modules here share these terms:

A *search* is one call of that operator: a short iterated greedy search from one schedule. Its
*target* is the part of the front that it tries to improve. An objective's *extreme* is the point of
the front at which that objective is best, and the *interior* is the rest of the front. A *gap* lies
between two neighbouring points. To fill one, a search *holds* an objective at a value in the gap:
that value is the objective's *floor*, below which an improvement does not count.

Before some searches, a beam search (a *beam*) rebuilds the sequence or a *segment* of it, which is
a range of consecutive positions. Its *nodes* are partial sequences. Each *level* adds one job to
them and keeps the best ones, up to the beam's *width*. A *guide* is the formula that ranks them.
There are three beams:

- The *path beam* appends jobs to a segment. It minimises makespan and maximum tardiness, which are
  lengths of critical paths.
- The *bidirectional beam* builds a whole sequence from both ends for one of those two objectives,
  and also yields a lower bound.
- The *sum beam* appends jobs to a segment, for any weighted sum of the built-in objectives.

For the makespan of a no-wait shop, a *tour search* solves a travelling salesman problem instead.
With ``encoding=operations``, most of the time goes to simulated annealing (``annealing.py``).

*Effort* is running time in nanoseconds, as estimated from the problem's size. It is used instead of
the clock, so that a seed repeats the run. A *unit* is the mean duration of one operation with its
setup.
"""
