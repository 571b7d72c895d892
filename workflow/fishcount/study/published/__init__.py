"""Someone else's figures for the same study."""
