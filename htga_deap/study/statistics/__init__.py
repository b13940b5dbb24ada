"""Statistical tests and intervals for comparing the variants of a study."""
