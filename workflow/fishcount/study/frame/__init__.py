"""The whole river that the sites were chosen from."""
