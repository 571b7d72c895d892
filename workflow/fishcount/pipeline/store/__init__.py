"""Where results are stored, and how they are opened again."""
