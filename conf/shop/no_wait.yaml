# A job starts so late that it never waits between machines.
flow: no_wait
