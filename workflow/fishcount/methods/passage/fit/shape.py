"""The usual shape of the run, learnt from other years, and the ways in which a year may differ.

Each year's rough log counts are taken as that shape, plus a level and wiggles of the year's own.
The shape has a Gaussian process prior around a broad bell, so its posterior has a closed form.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishcount.methods.passage.fit.geometry import rough_log_rate

_SHAPE_SD, _SHAPE_LENGTHS = 2.0, (0.3, 0.15)
"""Of the shape around the bell. Lengths are shares of the season, and the likelier is taken."""
_SWELL_SD, _SWELL_LENGTH = 0.4, 0.125
"""Of a year's slow swells around the shape."""
_SWELLS = 8
_LEVEL_VARIANCE, _PULSE_VARIANCE, _PULSE_STEPS, _NOISE_VARIANCE = 25.0, 0.3, 7.0, 0.1
_DEEPEST = 5.0
"""Pulses grow as the log rate falls below its peak, down to this depth."""
_UNSEEN_SHARE = 0.05
_FEW_FISH = 20
"""A year with this many says half as much of the shape as a year with thousands."""


@dataclass(frozen=True)
class Season:
    """One year's counts, from its first counted step to its last."""

    steps: np.ndarray
    count: np.ndarray
    exposure: np.ndarray
    """The share of each step's fish that was counted, roughly. It is 0 on a missed step."""

    @cached_property
    def log_rate(self) -> np.ndarray:
        return rough_log_rate(self.count, self.exposure)

    @cached_property
    def precision(self) -> np.ndarray:
        """What the counted steps say of the shape at those steps."""
        steps = self.steps[self.exposure > 0]
        pulses = _PULSE_VARIANCE * np.exp(-_apart(steps) / _PULSE_STEPS)
        return np.linalg.inv(_LEVEL_VARIANCE + pulses + _NOISE_VARIANCE * np.eye(len(steps)))


def lenders(year: int, seasons: Mapping[int, Season]) -> list[int]:
    """The years whose shape informs this one: those before it, so that a new year refits no other.

    A later year joins them only if it shows a part of the run that none of these reached.
    """
    found = [other for other in seasons if other < year and seasons[other].count.any()]
    for later in (other for other in seasons if other > year):
        first, last = reach([seasons[other] for other in (*found, year)])
        steps, fish = seasons[later].steps, seasons[later].count
        unseen = fish[(steps < first) | (steps > last)].sum()
        if unseen > _UNSEEN_SHARE * max(fish.sum(), seasons[year].count.sum()):
            found.append(later)
    return found


def reach(seasons: list[Season]) -> tuple[int, int]:
    return min(s.steps[0] for s in seasons), max(s.steps[-1] for s in seasons)


def usual_shape(first: int, last: int, weighted: list[tuple[Season, float]]) -> pd.DataFrame:
    """By step: `usual`, the log share of the run; its `depth` below the peak; each `departure`."""
    steps = np.arange(first, last + 1)
    place = (steps - steps.mean()) / max(len(steps), 5)
    usual, doubt = _posterior(steps, place, weighted)
    usual -= np.logaddexp.reduce(usual)
    shares = np.exp(usual)

    doubt = doubt + _SWELL_SD**2 * np.exp(-0.5 * (_apart(place) / _SWELL_LENGTH) ** 2)
    centring = np.eye(len(steps)) - shares  # so that only the first departure changes the size
    variances, vectors = np.linalg.eigh(centring @ doubt @ centring.T)
    swells = (vectors * np.sqrt(variances.clip(0)))[:, : -_SWELLS - 1 : -1]
    swells *= np.where(swells[0] < 0, -1, 1)  # the same signs on every machine
    slope = np.gradient(usual) if len(steps) > 1 else np.zeros(1)
    departures = np.column_stack([np.ones(len(steps)), -slope, usual - shares @ usual, swells])

    depth = np.minimum(usual.max() - usual, _DEEPEST)
    table = pd.DataFrame(departures, steps).add_prefix("departure:")
    return table.assign(usual=usual, depth=depth).round(4) + 0.0


def departures_of(table: pd.DataFrame) -> np.ndarray:
    return table.filter(like="departure:").to_numpy()


def _posterior(
    steps: np.ndarray, place: np.ndarray, weighted: list[tuple[Season, float]]
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of the shape. `place` runs from -1/2 to 1/2 through the season."""
    bell = -0.5 * (5 * place) ** 2
    information, pull = np.zeros((len(steps), len(steps))), np.zeros(len(steps))
    for season, weight in weighted:
        is_counted, fish = season.exposure > 0, season.count.sum()
        precision = weight * fish / (fish + _FEW_FISH) * season.precision
        at = season.steps[is_counted] - steps[0]
        residual = season.log_rate[is_counted] - bell[at]
        information[np.ix_(at, at)] += precision
        pull[at] += precision @ (residual - residual.mean())

    def given(length: float) -> tuple[float, np.ndarray]:
        far = np.sqrt(5) * _apart(place) / length
        prior = _SHAPE_SD**2 * (1 + far + far**2 / 3) * np.exp(-far)  # Matérn 5/2
        gain = np.eye(len(steps)) + prior @ information
        covariance = np.linalg.solve(gain, prior)
        return np.linalg.slogdet(gain)[1] - pull @ covariance @ pull, covariance

    _, covariance = min(map(given, _SHAPE_LENGTHS), key=lambda found: found[0])
    return bell + covariance @ pull, covariance


def _apart(values: np.ndarray) -> np.ndarray:
    return np.abs(values[:, None] - values)
