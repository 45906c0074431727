"""From cells to a shop."""
