"""Reports: the shared page, its figure style and its wording of numbers."""
