"""The search, and the questions built on it."""
