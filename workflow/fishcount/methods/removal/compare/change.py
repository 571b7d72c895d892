"""The change from one year to the next, on the places fished in both."""

import numpy as np

from fishcount.inference.summaries import Cell, Estimate, estimate_row, summarise
from fishcount.methods.removal.clean.pairs import Pairs

MIN_PLACES_FOR_WIDER = 5
"""With fewer, how far places differ in their change is itself unknown."""


def change_draws(
    pairs: Pairs, before: np.ndarray, now: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draws of the ratio of this year's expected numbers to the earlier year's.

    `before` and `now` are (draw, site) abundances. Fish wander in and out of a site, so equal
    densities give counts that differ by Poisson chance. The ratio allows for that, or most steady
    years would show a change.
    """
    matched = np.resize(rng.permutation(len(before)), len(now))
    then = _supported(before[:, pairs.before][matched], pairs.scale_before, rng)
    return _supported(now[:, pairs.now], pairs.scale_now, rng) / then


def _supported(fish: np.ndarray, scale: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The Poisson mean behind a scaled sum of counts, under Jeffreys's prior."""
    typical = fish.mean(axis=0) + 0.01
    unit = typical @ scale**2 / (typical @ scale)
    return unit * rng.gamma(fish @ scale / unit + 0.5)


def wider_draws(
    pairs: Pairs, before: np.ndarray, now: np.ndarray, change: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draws of the ratio in all the water of which the places are a sample.

    It adds a t-distributed error: the variance of a ratio estimator between places, less the
    Poisson part that `change` already has.
    """
    shares, within = [], 0.0
    years = (before[:, pairs.before], pairs.scale_before), (now[:, pairs.now], pairs.scale_now)
    for fish, scale in years:
        mean = fish.mean(axis=0) + 0.01
        shares.append(np.bincount(pairs.place, mean * scale) / (mean @ scale))
        within += mean @ scale**2 / (mean @ scale) ** 2
    count = pairs.places
    between = count / (count - 1) * np.sum((shares[1] - shares[0]) ** 2)
    extra = np.sqrt(max(between - within, 0))
    return change * np.exp(extra * rng.standard_t(count - 1, len(change)))


def change_rows(
    model: str, year: int, ratio: np.ndarray, note: str, *, prefix: str = "", sized: bool = True
) -> list[Estimate]:
    """The rows `change` and `decline`. A rise from no fish has a direction, but no size."""
    change, decline = Cell(f"{prefix}change", "", year), Cell(f"{prefix}decline", "", year)
    size = [estimate_row(model, change, f"{note} None were caught then, so there is no ratio.")]
    if sized:
        size = summarise(model, {change: ratio}, {change: note})
    return [*size, estimate_row(model, decline, note, mean=np.mean(ratio < 1))]
