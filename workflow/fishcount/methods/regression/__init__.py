"""Polynomial trends in counts, proportions and measurements."""
