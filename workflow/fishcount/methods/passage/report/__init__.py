"""From estimates to the page."""
