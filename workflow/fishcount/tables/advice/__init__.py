"""Checks that only suspect a fault. Nothing here changes a value."""
