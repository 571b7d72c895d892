"""Density of a rare species from catches per sampling event, updated year by year."""
