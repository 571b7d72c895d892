"""From fits to weights, estimates, checks and cautions."""
