"""Simulation-based calibration: draw from the prior, simulate, fit, and rank the truth.

Each module here, named for its method, has `REPLICATES` and

    replicate(rng, wrong=False) -> (ok, {quantity: (true value, posterior draws)})

`ok` says whether the fit passed its diagnostics. With `wrong`, the data come from a likelihood
other than the model's, and the check must fail.
"""
