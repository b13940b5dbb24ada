"""From many results to indicators, statistics and a report."""
