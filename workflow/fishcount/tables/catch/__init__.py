"""Catch lists: their events, and the tally of fish at each."""
