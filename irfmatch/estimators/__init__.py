"""Comparing and matching a model with a target, and the results."""
