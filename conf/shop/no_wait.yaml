# A job starts late enough that it never waits between machines.
flow: no_wait
