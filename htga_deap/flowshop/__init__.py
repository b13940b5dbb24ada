"""The scheduling problem. Nothing here knows of search."""
