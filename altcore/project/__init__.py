"""A study together with its pilot and results."""
