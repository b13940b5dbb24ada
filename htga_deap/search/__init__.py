"""The engine: workers, their evaluators, the toolbox, the loop and its limits."""
