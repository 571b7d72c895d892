"""Jolly-Seber estimates for an open population, classical and Bayesian."""
