"""From fish-days to spawners, with the doubt about residence time and observer efficiency."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.inference.sampling import rng_for
from fishcount.methods.spawner_counts.settings import Settings, Uncertain

_EXACT = Uncertain(mean=1)


class Expansion(NamedTuple):
    residence: Uncertain
    efficiency: Uncertain


def by_run(settings: Settings, runs: pd.DataFrame | None, count: int) -> list[Expansion]:
    """Each river-year's values, from its columns or else the settings. Empty without a stay."""
    if not settings.gives_spawners:
        return []

    def values(role: str, setting: Uncertain | None) -> list[Uncertain]:
        if runs is None or role not in runs:
            return [setting or _EXACT] * count
        pairs = zip(runs[role], runs[f"{role}_sd"], strict=True)
        return [Uncertain(mean=mean, sd=sd) for mean, sd in pairs]

    stays = values("residence_days", settings.residence_days)
    return list(map(Expansion, stays, values("observer_efficiency", settings.observer_efficiency)))


def divisors(expansions: Sequence[Expansion], size: tuple[int, ...], seed: int) -> np.ndarray:
    """Draws of the fish-days per spawner, with a last axis for the river-years.

    Runs with the same mean and sd share their draws: such a figure has one source, and its error
    does not cancel in a total.
    """
    columns = [
        draws_of(stay, False, size, seed) * draws_of(seen, True, size, seed)
        for stay, seen in expansions
    ]
    return np.stack(columns, axis=-1)


def draws_of(given: Uncertain, is_share: bool, size: tuple[int, ...], seed: int) -> np.ndarray:
    """Beta draws of a share, or else lognormal ones. The same figure gives the same draws."""
    rng = rng_for(seed, "expansion", not is_share, given.mean, given.sd)
    stay, seen = (_EXACT, given) if is_share else (given, _EXACT)
    return days_per_spawner(stay, seen, size, rng)


def days_per_spawner(
    residence: Uncertain, efficiency: Uncertain, size: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Draws of a lognormal residence time times a Beta efficiency, with the given means and sds."""
    variance = np.log1p((residence.sd / residence.mean) ** 2)
    days = residence.mean * rng.lognormal(-variance / 2, np.sqrt(variance), size)
    if not efficiency.sd:
        return days * efficiency.mean
    trials = efficiency.mean * (1 - efficiency.mean) / efficiency.sd**2 - 1
    return days * rng.beta(efficiency.mean * trials, (1 - efficiency.mean) * trials, size)


def classical_spawners(
    fish_days: float, error: float | None, residence: Uncertain, efficiency: Uncertain
) -> tuple[float, float | None]:
    """The estimate, and its delta-method standard error if the fish-days have one."""
    divisor = residence.mean * efficiency.mean
    if error is None:
        return fish_days / divisor, None
    relative = np.hypot(residence.sd / residence.mean, efficiency.sd / efficiency.mean)
    return fish_days / divisor, float(np.hypot(error, fish_days * relative)) / divisor
