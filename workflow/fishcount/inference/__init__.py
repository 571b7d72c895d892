"""Engines, priors, diagnostics and model comparison. Knows no fish."""
