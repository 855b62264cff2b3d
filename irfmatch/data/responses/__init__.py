"""Impulse responses that were estimated elsewhere."""
