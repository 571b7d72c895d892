from fishcount.api import plan_study
from fishcount.methods.regression.simulate import counts, line, successes


def specs():
    """Every family."""
    studies = [
        (line(), ["gaussian", "lognormal"]),
        (counts(), ["poisson", "negative_binomial"]),
        (successes(), ["binomial"]),
    ]
    return [
        spec
        for (rows, _), families in studies
        for spec in plan_study("regression", rows, models={f: {"family": f} for f in families})[
            2
        ].fits
    ]
