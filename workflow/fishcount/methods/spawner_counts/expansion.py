"""From fish-days to spawners, with the doubt about residence time and observer efficiency."""

import numpy as np

from fishcount.methods.spawner_counts.settings import Uncertain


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
