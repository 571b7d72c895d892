"""A fit's draws as the distribution of the response, and its pointwise likelihood."""

from typing import NamedTuple, TypedDict, cast

import numpy as np

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.inference.summaries import random_subset
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.settings import KINDS, Family

MAX_SCORED_ROWS = 1000
"""Models are scored and checked on at most this many rows, to bound memory."""
MAX_ROWS_BY_YEAR = 3000
"""The same where a score is kept for each year, not each row."""
_NEWTON_STEPS = 3


class Extra(TypedDict):
    family: Family
    degree: int
    predictor: list[float]
    centre: float
    scale: float
    by_year: bool
    """Whether the study's models are scored on whole years."""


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

    def only(self, rows: np.ndarray) -> "Scored":
        return Scored(*(column[rows] for column in self))


def extra_of(spec: FitSpec) -> Extra:
    return cast(Extra, spec.extra)


def powers(predictor: np.ndarray, centre: float, scale: float, degree: int) -> np.ndarray:
    return np.vander((predictor - centre) / scale, degree + 1, increasing=True)


def response_at(
    spec: FitSpec, posterior: Arrays, predictor: np.ndarray, trials: np.ndarray | float = 1.0
) -> Response:
    """The distribution of the response on the curve. The last axis is the predictor's."""
    about = extra_of(spec)
    design = powers(predictor, about["centre"], about["scale"], about["degree"])
    spread = posterior.get("sigma", posterior.get("dispersion", 1.0))
    return Response(about["family"], posterior["coefficient"] @ design.T, spread, trials)


def response_of(spec: FitSpec, posterior: Arrays, rows: Scored) -> Response:
    """The distribution of these rows at their sites and efforts, without year deviations."""
    sites = posterior["site_effect"][..., rows.site] if "site_effect" in posterior else 0.0
    return response_at(spec, posterior, rows.predictor, rows.trials).shifted(
        rows.log_effort + sites
    )


def all_rows(spec: FitSpec) -> Scored:
    data, predictor = spec.data, np.array(extra_of(spec)["predictor"])
    site = np.array(data["site"]) - 1 if data["S"] else np.zeros(data["N"], dtype=int)
    place = np.unique(predictor, return_inverse=True)[1]
    y, trials, log_effort = (np.array(data[name]) for name in ("y", "trials", "log_effort"))
    return Scored(predictor, y, trials, log_effort, site, place)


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
        return response_of(spec, posterior, rows).log_likelihood(rows.y)
    if "site_effect" in posterior:
        # Every model has the same sites. Their noise would only spoil the importance sampling.
        posterior = posterior | {"site_effect": posterior["site_effect"].mean(axis=(0, 1))}
    if deviates := "deviation" in posterior:
        mean, precision = deviations.given_neighbours(posterior, np.array(spec.data["gap"]))
    scores = []
    for place in np.unique(rows.place):
        year, one = rows.only(rows.place == place), np.s_[..., place : place + 1]
        response = response_of(spec, posterior, year)
        if deviates:
            start = posterior["deviation"][one]
            scores.append(_over_deviation(response, year.y, start, mean[one], precision[one]))
        else:
            scores.append(response.log_likelihood(year.y).sum(axis=-1))
    return np.stack(scores, axis=-1)


def _over_deviation(
    response: Response, y: np.ndarray, start: np.ndarray, mean: np.ndarray, precision: np.ndarray
) -> np.ndarray:
    """A year's log likelihood with its own deviation integrated out, by Laplace's method.

    Otherwise the year would help to predict itself.
    """
    is_measured = KINDS[response.family] == "measurement"
    mode = start.astype(float)
    for _ in range(1 if is_measured else _NEWTON_STEPS):
        there = response.shifted(mode)
        curvature = there.curvature(y).sum(axis=-1, keepdims=True) + precision
        slope = there.score(y).sum(axis=-1, keepdims=True) - precision * (mode - mean)
        mode += slope / curvature if is_measured else np.clip(slope / curvature, -1, 1)
    cost = precision * (mode - mean) ** 2 + np.log(curvature / precision)
    return response.shifted(mode).log_likelihood(y).sum(axis=-1) - cost[..., 0] / 2
