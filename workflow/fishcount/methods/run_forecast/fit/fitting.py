"""There are no fit jobs, and so no hooks: the recursion in `drift` is exact."""
