"""Our own methods."""
