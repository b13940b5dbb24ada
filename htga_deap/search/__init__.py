"""The search engine: the evolutionary loop, its toolbox, its workers and its limits."""
