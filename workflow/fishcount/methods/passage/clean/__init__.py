"""From field files to checked tables."""
