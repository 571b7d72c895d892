"""The fit jobs need no hook: both Stan programs give `log_lik`, and no prior is handed on."""
