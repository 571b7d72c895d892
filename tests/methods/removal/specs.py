from dataclasses import replace

import numpy as np

from fishcount.api import plan_study
from fishcount.methods.removal.simulate import simulate

INHERITED = {"trust": 0.9, "mu0": 0.4, "n0": 4, "alpha": 4, "beta": 0.5, "drift": 0.3}


def specs():
    """Both programs, and the hierarchical one with and without its options."""
    effort = np.random.default_rng(1).uniform(0.7, 1.4, (12, 4))
    survey, _ = simulate(12, passes=(3, 4), later_pass_ratio=0.8, index_slope=60, effort=effort)
    models = {
        "independent": {"pooling": "none", "catchability": "effort"},
        "hierarchical": {"covariates": []},
        "everything": {"catchability": "falling", "index": True},
        "later_year": {"catchability": "effort", "covariates": []},
    }
    columns = {"efforts": [f"effort{number}" for number in range(1, 5)]}
    survey = survey.assign(section=list("ABCDEF") * 2, flow=effort[:, 3])
    columns |= {"covariates": ["section"], "capture_covariates": ["flow"]}
    *fits, last = plan_study("removal", survey, data={"columns": columns}, models=models)[2].fits
    prior = {f"prior_{key}": value for key, value in INHERITED.items()}
    return [*fits, replace(last, data=last.data | prior)]
