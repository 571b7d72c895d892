import numpy as np

from fishcount.api import plan_study
from fishcount.methods.passage import simulate


def specs():
    """A weir; a trap with a covariate; and one whose marked fish return over two periods."""
    rng = np.random.default_rng(1)
    trap = simulate.trap(rng, simulate.daily_run(rng, days=12))
    lagged = trap.assign(later=trap["recaptured"].shift(-1, fill_value=0) // 2)
    return [
        *plan_study("passage", simulate.weir(years=1, days=30)[0])[2].fits,
        *plan_study("passage", trap, data={"columns": {"capture_covariates": ["flow"]}})[2].fits,
        *plan_study("passage", lagged, data={"columns": {"recaptured": ["recaptured", "later"]}})[
            2
        ].fits,
    ]
