"""Escapement from repeated counts of live spawners: the area under the curve."""
