"""The files that runs and sweeps store, and the code that reads all their released formats."""
