"""One model's forecasts of every year from the years before: of each age, then of the run."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtri

from fishcount.inference.forecasts import LEAST_LOG_SD, Forecast
from fishcount.inference.sampling import rng_for
from fishcount.methods.run_forecast.clean.history import (
    History,
    fading_correlation,
    fading_sum,
    lagged,
)
from fishcount.methods.run_forecast.fit.drift import Belief, StudentT
from fishcount.methods.run_forecast.fit.predictors import LEAST_SHARE, Signal, View
from fishcount.methods.run_forecast.settings import Model, Predictor

PRECISIONS: dict[Predictor, float] = {
    "siblings": 3,
    "earlier_siblings": 10,
    "sea_mates": 4,
    "last_year": 10,
    "last_run": 20,
    "parents": 15,
    "cycle_line": 5,
    "siblings_elsewhere": 5,
    "last_year_elsewhere": 20,
    "spawners": 5,
    "crowding": 10,
}
"""A slope's prior standard deviation is that of the errors over the root of this."""
COVARIATE_PRECISION = 5
LEVEL_PRECISION = 1e-8
"""All but flat, so that the unit of the returns does not matter."""
PRIOR_SD, PRIOR_YEARS = 0.4, 3
AGE_CORRELATION, AGE_CORRELATION_YEARS = 0.3, 6
"""The prior for the errors of one river's ages in one year, and its worth."""
SPREAD_MEMORY, SPREAD_YEARS, SPREAD_FREEDOM = 0.92, 3, 6
SPREAD_TRUST = 0.7
"""The spread that the ages imply is noisy, so the rest of its log comes from `PRIOR_SD`."""
FIRST_FORECAST = 4
"""Runs before the first forecast whose error is learned from."""
_DRAWS = 1000
_T_NODES = (np.arange(16) + 0.5) / 16


@dataclass(frozen=True)
class Member:
    ages: StudentT
    """(year, river, age): the forecast of log(returns + offset)."""
    offset: np.ndarray
    run: StudentT
    """(year, river): the forecast of the log run; NaN where there is none."""


def fit(views: list[View], model: Model, seed: int) -> Member:
    """One model's forecasts of every year.

    Its ages are those of the first view, and its run is the mean of all the views' sums.
    """
    by_age = [_fit_view(view, model) for view in views]
    sums = [_add_ages(view.history, *own, seed) for view, own in zip(views, by_age, strict=True)]
    centre, spread = np.mean(sums, axis=0)
    log_runs = np.log(views[0].history.runs)
    return Member(*by_age[0], with_learned_spread(log_runs, centre, spread))


def _fit_view(view: View, model: Model) -> tuple[StudentT, np.ndarray]:
    history, signals, covariates = view
    terms = [
        (signals[name], slope, PRECISIONS[name])
        for name, slope in model.slopes.items()
        if name in signals
    ]
    terms += [(signal, 0.0, COVARIATE_PRECISION) for signal in covariates if model.covariates]
    usual = (history.usual_shares + LEAST_SHARE) * history.usual_run[..., None]
    # A whole run is never zero, so it needs no offset.
    offset = lagged(usual, 1) * model.offset * history.has_ages
    return _forecast_ages(np.log(history.returns + offset), terms, model.discount), offset


def as_forecast(forecasts: StudentT, at: tuple[int, ...]) -> Forecast:
    """One log-t, as a mixture of lognormals over its uncertain variance."""
    centre, scale, freedom = (values[at] for values in forecasts)
    sds = scale * np.sqrt(freedom / chdtri(freedom, _T_NODES))
    return Forecast.of(np.full(len(sds), np.exp(centre)), sds)


@cache
def paired_normals(size: int, *identity: object) -> np.ndarray:
    """Antithetic standard normals, seeded by name so that other rivers do not change them."""
    half = rng_for("run_forecast", *identity).normal(size=size // 2)
    return np.concatenate([half, -half]) / np.sqrt(np.mean(half**2))


def age_errors(history: History, share: np.ndarray | float, size: int, seed: int) -> np.ndarray:
    """(age, draw): standard normals with this share of their variance in common."""
    own = np.array([paired_normals(size, seed, "age", age.label) for age in history.ages])
    return np.sqrt(share) * paired_normals(size, seed, "all ages") + np.sqrt(1 - share) * own


def _forecast_ages(
    observed: np.ndarray, terms: list[tuple[Signal, float, float]], discount: float
) -> StudentT:
    level = Signal(np.ones(observed.shape), np.zeros(observed.shape))
    signals, means, precisions = zip((level, 0.0, LEVEL_PRECISION), *terms, strict=True)
    belief = prior = Belief.prior(np.array(means), np.array(precisions), PRIOR_SD, PRIOR_YEARS)
    found = []
    for year, y in enumerate(observed):
        x = np.stack([signal.value[year] for signal in signals], axis=-1)
        doubt = np.stack([signal.doubt[year] for signal in signals], axis=-1)
        y = np.where(np.isfinite(x).all(axis=-1), y, np.nan)
        x = np.nan_to_num(x)
        centre, scale, freedom = belief.predict(x)
        # Stand-ins for unknown predictors widen the forecast, and make the year count for less.
        unknown = (abs(belief.mean) * np.nan_to_num(doubt)).sum(axis=-1) ** 2
        found.append((centre, np.sqrt(scale**2 + unknown), freedom))
        weight = belief.variance / (belief.variance + unknown)
        belief = belief.updated(x, y, weight).aged(discount, prior)
    return StudentT(*np.stack(found, axis=1))


def _add_ages(
    history: History, ages: StudentT, offset: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The median and spread of the log of the sum of the ages, whose errors are partly shared."""
    past = (np.log(history.returns + offset) - ages.centre) / ages.scale
    shares = np.nan_to_num(lagged(history.usual_shares, 1))
    correlation = fading_correlation(past, shares, AGE_CORRELATION, AGE_CORRELATION_YEARS)
    least = 0.1 * np.fmin.accumulate(history.runs, axis=0)
    seen, ready = history.is_seen, history.earlier_aged_runs >= FIRST_FORECAST
    centre, spread = np.full((2, *history.runs.shape), np.nan)
    for year in np.flatnonzero(ready.any(axis=1)):
        at = year, ready[year]
        errors = age_errors(history, correlation[at][:, None, None], _DRAWS, seed)
        logs = ages.centre[at][..., None] + ages.scale[at][..., None] * errors
        fish = np.maximum(np.exp(np.minimum(logs, 100)) - offset[at][..., None], 0)
        runs = (fish * seen[at][..., None]).sum(axis=1)
        runs = np.maximum(runs, least[year - 1, ready[year], None])
        low, centre[at], high = np.log(np.quantile(runs, [0.1587, 0.5, 0.8413], axis=1))
        spread[at] = np.maximum((high - low) / 2, LEAST_LOG_SD)
    return centre, spread


def with_learned_spread(log_runs: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> StudentT:
    """The spread, rescaled by how the river's earlier errors compared with theirs.

    Errors are averaged, not squared, so that one freak year does not widen decades of intervals.
    """
    spread = spread**SPREAD_TRUST * PRIOR_SD ** (1 - SPREAD_TRUST)
    sizes = abs(log_runs - centre) / spread / np.sqrt(2 / np.pi)
    count = SPREAD_YEARS + np.nan_to_num(lagged(fading_sum(sizes >= 0, SPREAD_MEMORY), 1))
    total = SPREAD_YEARS + np.nan_to_num(lagged(fading_sum(sizes, SPREAD_MEMORY), 1))
    return StudentT(centre, spread * total / count, count + SPREAD_FREEDOM)
