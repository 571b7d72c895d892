"""People's files to typed columns. Knows no statistics."""
