"""Fits of degradation data, and what casts doubt on them."""
