"""The compiled code of the search: evaluation, neighbourhood scans, local search and the archive.

A *kernel* is a function compiled by Numba. Kernels allocate nothing and check no array bounds.
``selection.py`` chooses the kernels for a problem, and is the place to start reading. The folders
are:

- ``search``: the local searches and the Pareto archive, which work for any shop.
- ``permutation``: fast scans for permutation flow shops.
- ``hybrid``: the compiled dispatching rule.
- ``operations``: the search over each machine's own sequence.
- ``custom``: the calls to user-defined objectives and shops.
- ``beam``: beam searches.
- ``runtime``: the extensions of Numba that all of these use.

These terms recur:

- A *tick* is the kernels' unit of time, so short that all times are integers
  (``flowshop/ticks.py``).
- A *scan* evaluates many neighbours of a sequence in one compiled call.
- A *scanner* holds the functions through which a search evaluates and scans (``search``).
- A *lane* is one of the 32 elements of a SIMD vector. A scan puts one neighbour in each lane,
  and stores its results in *rows* of 32 neighbours.
- A *lazy row* is unrelated to those. It holds one value per machine (``runtime/lazy_rows.py``).
- A *head* is the time at which a machine has finished the first t jobs of a sequence. A *tail* is
  the time from the start of an operation until all later ones can be complete
  (``permutation/heads_and_tails.py``).
- A *bundle* is a dataclass of arrays that is passed to a kernel as one pointer (``runtime``).

In the code, ``n`` is the number of jobs, ``m`` the number of machines, ``t`` a position in the
sequence, ``k`` a machine and ``o`` an objective. An array's axes are written as ``[job, machine]``.
"""
