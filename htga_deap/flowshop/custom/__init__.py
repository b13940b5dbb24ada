"""User-defined objectives and shops."""
