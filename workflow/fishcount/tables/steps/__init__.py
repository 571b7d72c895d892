"""The steps of the `data` block that stand in for a hand tally. No method knows of them."""
