"""Columns that describe how or where a sample was taken."""
