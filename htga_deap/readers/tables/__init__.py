"""From rows of cells to an instance."""
