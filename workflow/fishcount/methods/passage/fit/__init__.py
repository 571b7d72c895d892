"""From checked tables to fits: the plan, Stan data and the hooks of the fit jobs."""
