"""Simulated tests and the scores of plans."""
