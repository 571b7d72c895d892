import pandas as pd

from fishcount.api import plan_study
from fishcount.methods.mark_recapture.simulate import simulate, simulate_closed


def specs():
    """Both settings of each option, and a closed population with and without strata."""
    histories, _ = simulate(600, 0.7, [0.2] * 5, 200)
    models = {"varying": {}, "constant": {"survival": "constant", "capture": "constant"}}
    fits = planned(histories, models=models, intervals=[1, 2, 1, 1])
    fits += planned(simulate(300, 0.8, [1, 0.3, 0.3, 0.3], 0)[0], models={"tags_only": {}})

    large, small = (simulate_closed(n, [0.2, 0.3, 0.25, 0.2], fish_sd=0.7) for n in (400, 90))
    strata = pd.concat([large.assign(stratum="a"), small.assign(stratum="b")])
    models = {"mt": {}, "mth": {"heterogeneity": True}}
    fits += planned(strata, population="closed", models=models)
    models = {"mh": {"capture": "constant", "heterogeneity": True}}
    return fits + planned(large, population="closed", models=models)


def planned(table, **settings):
    return plan_study("mark_recapture", table, **settings)[2].fits
