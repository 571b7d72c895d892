"""The workflow's steps, and the files that they cache."""
