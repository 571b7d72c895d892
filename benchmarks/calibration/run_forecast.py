"""The recursion on data from its own prior, and the default forecast on simulated rivers.

Discounting has no prior to simulate from, so the first is run with none, and the second takes its
truth from the life-cycle simulator. The wrong likelihood has an error in the predictor, and a last
year at sea that is three times as deadly.
"""

import numpy as np

from fishcount.api import plan_study
from fishcount.methods.run_forecast.clean.history import History
from fishcount.methods.run_forecast.fit.drift import Belief
from fishcount.methods.run_forecast.fit.ensemble import Ensemble, even_draws
from fishcount.methods.run_forecast.fit.members import PRECISIONS, PRIOR_SD, PRIOR_YEARS
from fishcount.methods.run_forecast.settings import Settings
from fishcount.methods.run_forecast.simulate import Stock, simulate

REPLICATES = 100
YEARS, DRAWS = 30, 1000

Ranked = dict[str, tuple[float, np.ndarray]]


def regression(rng: np.random.Generator, wrong: bool) -> Ranked:
    mean, precision = np.array([0, 0.6]), np.array([1, PRECISIONS["siblings"]])
    variance = PRIOR_YEARS * PRIOR_SD**2 / rng.chisquare(PRIOR_YEARS)
    truth = rng.normal(mean, np.sqrt(variance / precision))
    x = np.column_stack([np.ones(YEARS + 1), rng.normal(size=YEARS + 1)])
    y = rng.normal(x @ truth, np.sqrt(variance))
    x[:, 1] += wrong * rng.normal(size=YEARS + 1)

    belief = Belief.prior(mean, precision, PRIOR_SD, PRIOR_YEARS)
    for year in range(YEARS):
        belief = belief.updated(x[year], y[year])
    variances = belief.variance * belief.count / rng.chisquare(belief.count, DRAWS)
    slopes = rng.normal(belief.mean[1], np.sqrt(variances * np.linalg.inv(belief.precision)[1, 1]))
    centre, scale, freedom = belief.predict(x[-1])
    return {
        "slope": (truth[1], slopes),
        "variance": (variance, variances),
        "next value": (y[-1], centre + scale * rng.standard_t(freedom, DRAWS)),
    }


def forecast(rng: np.random.Generator, wrong: bool) -> Ranked:
    rows = simulate(Stock(), YEARS + 1, seed=rng)
    is_next = rows["year"] == rows["year"].max()
    runs = rows[is_next].groupby("river")["returns"].sum() / (3 if wrong else 1)
    settings, data, _, _ = plan_study("run_forecast", rows[~is_next])
    assert isinstance(settings, Settings)
    ensemble = Ensemble.of(History.of(data), settings)
    return {
        "a river's next run": (runs.iloc[0], even_draws(ensemble.run("average", YEARS, 0))),
        "the next total": (runs.sum(), even_draws(ensemble.total("average", YEARS))),
    }


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Ranked]:
    return True, regression(rng, wrong) | forecast(rng, wrong)
