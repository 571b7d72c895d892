"""Status against a goal, as a report shows it."""
