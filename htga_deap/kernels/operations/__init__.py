"""The compiled search of ``encoding=operations``, in which each machine has its own sequence.

A search draws or lists up to 31 *moves* at a time, and times all the resulting schedules in one
pass over the machines, with one schedule in each SIMD lane. Lane 0 holds the current schedule.
Such a set of moves is a *batch*. Start reading at ``annealing.py``. The two ``passing`` modules are
a separate search, for the makespan of a plain flow shop.

These terms recur:

- A *pool* is one machine, or several interchangeable machines that share one sequence
  (``pools.py``).
- A *slot* is a position in a pool's sequence. All sequences lie in one array, so a slot is an index
  into that array, and also tells the pool.
- An *edit* takes one operation out of its slot and puts it elsewhere. A move has at most two edits
  at each stage.
"""
