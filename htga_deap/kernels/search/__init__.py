"""The compiled local searches and the Pareto archive. They see a shop through a scanner."""
