"""Status against a goal or named classes."""
