"""The run regressed on every small subset of the covariates, averaged by marginal likelihood.

Each year's forecast is made afresh from the years before it. For one subset,

    log run = level + slopes . predictors + effects . covariates + Normal(0, variance)

with the conjugate prior of `drift.Belief`, and a past year weighted by discount ^ its age.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from fishcount.methods.run_forecast.clean.history import History
from fishcount.methods.run_forecast.fit.drift import Belief, StudentT
from fishcount.methods.run_forecast.fit.members import (
    FIRST_FORECAST,
    LEVEL_PRECISION,
    PRIOR_SD,
    PRIOR_YEARS,
    with_learned_spread,
)
from fishcount.methods.run_forecast.fit.predictors import Signal, View
from fishcount.methods.run_forecast.settings import Model

SLOPE_PRECISION, EFFECT_PRECISION = 2.0, 1.0
"""A prior's standard deviation is that of the errors over the root of this."""
BEAM = 100
"""The best subsets of each size that are extended by one covariate. With 8 covariates, all."""
FARTHEST = 4
"""A covariate is held within this many standard deviations of its mean."""


class Effect(NamedTuple):
    chance: float
    """That the covariate is in the subset."""
    mean: float
    """On the log run, of one standard deviation more, over all the subsets."""


class Averaged(NamedTuple):
    run: StudentT
    """(year, river): the forecast of the log run."""
    effects: dict[int, dict[str, Effect]]
    """By river and covariate, in the last year's forecast."""


class _Subsets(NamedTuple):
    """Arrays with a row for each subset."""

    log_weight: np.ndarray
    centre: np.ndarray
    scale: np.ndarray
    effects: np.ndarray
    """(subset, covariate), with NaN for a covariate that the subset lacks."""


def fit(totals: View, model: Model, from_ages: np.ndarray | None = None) -> Averaged:
    """Every year's forecast. `totals` has no ages.

    `from_ages` is the other models' forecast of the log run, which the covariates then correct.
    """
    history = totals.history
    terms = [(totals.signals[n], slope) for n, slope in model.slopes.items() if n in totals.signals]
    if from_ages is not None:
        guide = Signal(from_ages[..., None], np.zeros(history.returns.shape))
        terms = [*((signal, 0.0) for signal, _ in terms), (guide, 1.0)]
    level = np.ones(history.returns.shape)
    predictors = np.concatenate([level, *(signal.value for signal, _ in terms)], axis=-1)
    slopes = np.array([0.0, *(slope for _, slope in terms)])
    log_runs = np.log(history.runs)
    centre, spread = np.full((2, *log_runs.shape), np.nan)
    is_ready = (history.earlier_runs >= FIRST_FORECAST) & np.isfinite(predictors).all(axis=-1)
    effects, doubt = {}, np.zeros(log_runs.shape)
    for year, river in np.argwhere(is_ready).tolist():
        so_far = np.s_[: year + 1, river]
        covariates = _standardised(history, year, river)
        design = np.column_stack([predictors[so_far], *covariates.values()])
        posterior = _posterior(log_runs[so_far][:-1], design[:-1], slopes, model.discount)
        sizes = _by_size(posterior, design[-1], len(slopes), model.subsets)
        each = _Subsets(*map(np.concatenate, zip(*sizes, strict=True)))
        shares = softmax(each.log_weight)
        centre[year, river] = mean = shares @ each.centre
        spread[year, river] = np.sqrt(shares @ (each.scale**2 + (each.centre - mean) ** 2))
        chances, means = shares @ np.isfinite(each.effects), shares @ np.nan_to_num(each.effects)
        effects[river] = dict(zip(covariates, map(Effect, chances, means), strict=True))
        unknown = [np.isnan(history.covariates[name][year, river]) for name in covariates]
        doubt[year, river] = np.sqrt(shares @ (abs(np.nan_to_num(each.effects)) @ unknown) ** 2)
    # Stand-ins widen a forecast by their whole effect, however small the earlier errors were.
    run = with_learned_spread(np.where(doubt > spread, np.nan, log_runs), centre, spread)
    return Averaged(run._replace(scale=np.hypot(run.scale, doubt)), effects)


def _standardised(history: History, year: int, river: int) -> dict[str, np.ndarray]:
    """The covariates up to this year. Their mean, 0, stands in for a gap."""
    found = {}
    for name, record in history.covariates.items():
        values = record[: year + 1, river]
        if len(np.unique(values[np.isfinite(values)])) > 1:
            scores = _scores(values)
            if np.nanmin(values) >= 0:
                # A survey's catch is in proportion to the run, so it is its log that is linear.
                logs = _scores(np.log(values + 0.03 * np.nanmean(values)))
                scores = min(scores, logs, key=lambda z: abs(np.nanmean(z**3)))
            found[name] = np.nan_to_num(scores).clip(-FARTHEST, FARTHEST)
    return found


def _scores(values: np.ndarray) -> np.ndarray:
    return (values - np.nanmean(values)) / np.nanstd(values)


def _posterior(
    log_runs: np.ndarray, design: np.ndarray, slopes: np.ndarray, discount: float
) -> Belief:
    """With every covariate in. A subset's posterior is its rows and columns of this one's."""
    past = np.flatnonzero(np.isfinite(log_runs) & np.isfinite(design).all(axis=1))
    x, y, weight = design[past], log_runs[past], discount ** (len(design) - 1 - past)
    covariates = design.shape[1] - len(slopes)
    precisions = np.repeat(
        [LEVEL_PRECISION, SLOPE_PRECISION, EFFECT_PRECISION], [1, len(slopes) - 1, covariates]
    )
    if not len(past):  # nothing sets the level, so the predictors are taken at their word
        precisions[0] = 1
    prior = Belief.prior(np.pad(slopes, (0, covariates)), precisions, PRIOR_SD, PRIOR_YEARS)
    return Belief(
        prior.precision + (weight * x.T) @ x,
        prior.pull + (weight * y) @ x,
        prior.squares + weight @ y**2,
        prior.count + weight.sum(),
    )


def _by_size(posterior: Belief, x: np.ndarray, fixed: int, largest: int) -> Iterator[_Subsets]:
    """The subsets of each size, with their forecasts at `x`. All have its first `fixed` columns.

    Every size has the same prior weight, so that many idle covariates do not crowd in by chance.
    """
    count, subsets = len(x) - fixed, np.zeros((1, 0), dtype=int)
    for size in range(min(largest, count) + 1):
        columns = np.column_stack([np.tile(np.arange(fixed), (len(subsets), 1)), fixed + subsets])
        own = Belief(
            posterior.precision[columns[:, :, None], columns[:, None, :]],
            posterior.pull[columns],
            posterior.squares,
            posterior.count,
        )
        log_marginal = (
            size * np.log(EFFECT_PRECISION)
            - np.linalg.slogdet(own.precision)[1]
            - own.count * np.log(own.variance)
        ) / 2
        centres, scales, _ = own.predict(x[columns])
        effects = np.full((len(subsets), count), np.nan)
        np.put_along_axis(effects, subsets, own.mean[:, fixed:], axis=1)
        yield _Subsets(log_marginal - np.log(comb(count, size)), centres, scales, effects)
        if size < min(largest, count):
            subsets = _extended(subsets[np.argsort(-log_marginal)[:BEAM]], count)


def _extended(subsets: np.ndarray, count: int) -> np.ndarray:
    """Every subset that has one more of the covariates than one of these, once."""
    bits, size = 1 << np.arange(count, dtype=np.int64), subsets.shape[1] + 1
    members = (np.unique(bits[subsets].sum(axis=1)[:, None] | bits)[:, None] & bits) > 0
    return np.nonzero(members[members.sum(axis=1) == size])[1].reshape(-1, size)
