from fishcount.api import plan_study
from fishcount.methods.regression.simulate import (
    NET_SETS,
    counts,
    line,
    monitoring,
    net_sets,
    successes,
)


def specs():
    """Every family, and then sites and effort, each with and without year deviations.

    The last two have covariates, random sites and catch weights.
    """
    sites = monitoring(sites=4, years=8, effort_sd=0.3)[0]
    columns = {"predictor": "year", "response": "count", "site": "site", "effort": "effort"}
    studies = [
        (line()[0], ["gaussian", "lognormal"], {}),
        (counts()[0], ["poisson", "negative_binomial"], {}),
        (successes()[0], ["binomial"], {}),
        (sites, ["negative_binomial"], columns),
    ]
    found = []
    for rows, families, columns in studies:
        for deviates in (False, True):
            models = {f: {"family": f, "year_deviations": deviates} for f in families}
            found += plan_study("regression", rows, data={"columns": columns}, models=models)[
                2
            ].fits
    weights, _ = net_sets(rows=120, sites=20, years=6, family="tweedie")
    models = {"years": {}, "rows": {"year_deviations": False}}
    study = plan_study("regression", weights, models=models, site_levels="random", **NET_SETS)
    return found + study[2].fits
