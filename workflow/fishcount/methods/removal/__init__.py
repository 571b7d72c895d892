"""Abundance and density at each site, from the falling catches of successive passes."""
