"""A fit's draws as the distribution of the response, and its pointwise likelihood."""

from dataclasses import replace
from typing import Any, NamedTuple, NotRequired, TypedDict, cast

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.inference.summaries import random_subset
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.covariates import Covariates, matrix_in
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.settings import KINDS, Family

MAX_SCORED_ROWS = 1000
"""Models are scored and checked on at most this many rows, to bound memory."""
MAX_ROWS_BY_YEAR = 3000
"""The same where a score is kept for each year, not each row."""
_NEWTON_STEPS, _SHORT_STEP = 10, 0.05


class Extra(TypedDict):
    family: Family
    degree: int
    predictor: list[float]
    centre: float
    scale: float
    by_year: bool
    """Whether the study's models are scored on whole years."""
    covariates: NotRequired[dict[str, Any]]


class Scored(NamedTuple):
    """The rows that are scored and checked, in the predictor's order."""

    predictor: np.ndarray
    y: np.ndarray
    trials: np.ndarray
    log_effort: np.ndarray
    site: np.ndarray
    """From 0, and all 0 where sites are not told apart."""
    place: np.ndarray
    """Of the predictor among its distinct values."""
    covariates: np.ndarray | None = None
    """Their design matrix."""

    def only(self, rows: np.ndarray) -> "Scored":
        return Scored._make(None if column is None else column[rows] for column in self)


def extra_of(spec: FitSpec) -> Extra:
    return cast(Extra, spec.extra)


def covariates_of(spec: FitSpec) -> Covariates:
    return Covariates.restore(extra_of(spec).get("covariates"))


def powers(predictor: np.ndarray, centre: float, scale: float, degree: int) -> np.ndarray:
    return np.vander((predictor - centre) / scale, degree + 1, increasing=True)


def response_at(
    spec: FitSpec, posterior: Arrays, predictor: np.ndarray, trials: np.ndarray | float = 1.0
) -> Response:
    """The distribution of the response on the curve. The last axis is the predictor's."""
    about = extra_of(spec)
    design = powers(predictor, about["centre"], about["scale"], about["degree"])
    linear = posterior["coefficient"] @ design.T
    if (covariates := covariates_of(spec)).shifts:
        linear += covariates.shift(posterior["effect"], np.unique(about["predictor"]), predictor)
    spread = posterior.get("sigma", posterior.get("dispersion", 1.0))
    if about["family"] != "tweedie":
        return Response(about["family"], linear, spread, trials)
    power = posterior["variance_power"]
    return Response("tweedie", linear, spread**2 / spec.data["scatter_unit"] ** power, power=power)


def response_of(spec: FitSpec, posterior: Arrays, rows: Scored) -> Response:
    """The distribution of these rows as they were sampled, without year deviations."""
    return response_at(spec, posterior, rows.predictor, rows.trials).shifted(
        rows.log_effort + _effects(posterior, rows)
    )


def _effects(posterior: Arrays, rows: Scored) -> np.ndarray:
    """What the rows' sites and covariates add."""
    added = np.zeros(len(rows.y))
    if "site_effect" in posterior:
        added = added + posterior["site_effect"][..., rows.site]
    if rows.covariates is not None:
        added = added + posterior["effect"][..., : rows.covariates.shape[1]] @ rows.covariates.T
    return added


def all_rows(spec: FitSpec) -> Scored:
    data, predictor = spec.data, np.array(extra_of(spec)["predictor"])
    cell = np.array(data["cell"]) - 1 if "cell" in data else slice(None)
    site = np.array(data["site"])[cell] - 1 if data["S"] else np.zeros(data["N"], dtype=int)
    place = np.unique(predictor, return_inverse=True)[1]
    y, trials, log_effort = (np.array(data[name]) for name in ("y", "trials", "log_effort"))
    design = covariates_of(spec).own(matrix_in(data))[cell] if data.get("K") else None
    return Scored(predictor, y, trials, log_effort, site, place, design)


def scored(spec: FitSpec) -> Scored:
    most = MAX_ROWS_BY_YEAR if extra_of(spec)["by_year"] else MAX_SCORED_ROWS
    return all_rows(spec).only(random_subset(spec.data["N"], most))


def scored_rows(spec: FitSpec) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Predictor, response and trials, in the predictor's order."""
    return scored(spec)[:3]


def log_likelihood(spec: FitSpec, posterior: Arrays) -> np.ndarray:
    """The log likelihood of each row, or of each year if any model has year deviations."""
    rows = scored(spec)
    if not extra_of(spec)["by_year"]:
        response = response_of(spec, posterior, rows)
        return response.log_kernel(rows.y) + response.log_constant(rows.y, np.arange(len(rows.y)))
    places, first, year = np.unique(rows.place, return_index=True, return_inverse=True)
    on_curve = response_at(spec, posterior, rows.predictor[first])
    level = expected = on_curve.linear
    precision = np.full(level.shape, np.inf)
    if "deviation" in posterior:
        mean, precision = deviations.given_neighbours(posterior, np.array(spec.data["gap"]))
        expected, precision = level + mean[..., places], precision[..., places]
        level = level + posterior["deviation"][..., places]
    scores = []
    for t in range(len(places)):
        own, one = rows.only(year == t), np.s_[..., t : t + 1]
        held, shared, optimism = _held_effects(posterior, own, "covariates" in spec.extra)
        response = replace(on_curve, linear=own.log_effort + held, trials=own.trials)
        centre = np.mean(level[one] + shared)
        score = _over_level(response, own.y, centre, expected[one] + shared, precision[one])
        weight = response.shifted(centre).information() if optimism.any() else np.zeros(1)
        scores.append(score - np.sum(weight * optimism, axis=-1).mean())
    return np.stack(scores, axis=-1) + on_curve.log_constant(rows.y, year)


def _held_effects(
    posterior: Arrays, rows: Scored, models_differ: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A year's effects of sites and covariates at their means, as their noise would spoil PSIS.

    Also what they add to the whole year, by draw; and each row's variance around that. Weighted by
    the rows' information, it is what a fit gains from having seen them. In a study without
    covariates both are left at zero, since every model has the same sites.
    """
    used: Arrays = {
        name: draws for name, draws in posterior.items() if name in ("site_effect", "effect")
    }
    if not (used and models_differ):
        means: Arrays = {name: draws.mean(axis=(0, 1)) for name, draws in used.items()}
        return _effects(means, rows), np.zeros(1), np.zeros(1)
    effects = _effects(used, rows)
    shared = effects.mean(axis=-1, keepdims=True)
    return (effects - shared).mean(axis=(0, 1)), shared, (effects - shared).var(axis=(0, 1))


def _over_level(
    response: Response, y: np.ndarray, start: float, mean: np.ndarray, precision: np.ndarray
) -> np.ndarray:
    """A year's log likelihood with its own level integrated out, by Laplace's method.

    Otherwise the year would help to predict itself. All draws begin at one `start`, which is cheap,
    and most often near enough.
    """
    if np.isinf(precision).all():
        return response.shifted(mean).log_kernel(y).sum(axis=-1)
    is_quadratic = KINDS[response.family] == "measurement"
    mode: np.ndarray | float = start
    for left in reversed(range(_NEWTON_STEPS)):
        there = response.shifted(mode)
        curvature = there.curvature(y).sum(axis=-1, keepdims=True) + precision
        step = (there.score(y).sum(axis=-1, keepdims=True) - precision * (mode - mean)) / curvature
        if is_quadratic or not left or np.sqrt(np.mean(step**2)) < _SHORT_STEP:
            break
        mode = mode + step.clip(-1, 1)
    cost = precision * (mode - mean) ** 2 - curvature * step**2 + np.log(curvature / precision)
    return there.log_kernel(y).sum(axis=-1) - cost[..., 0] / 2
