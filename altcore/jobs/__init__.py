"""Background runs and the store."""
