"""Distributions, life-stress relations, likelihood and information."""
