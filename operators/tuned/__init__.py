"""The parts of the ``tuned`` preset: its search targets, beam searches and fitted parameters."""
