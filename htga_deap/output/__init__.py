"""From a result to files, plots and the terminal."""
