"""Pilot data: reading, fitting and diagnostics."""
