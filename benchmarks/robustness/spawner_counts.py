"""Four rivers in one year, counted about weekly. The answer is their total of spawners."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse

_STAY, _YEAR = 10, 2020
Density = Callable[[np.ndarray], np.ndarray]
"""A run's shape, with a mean of 0 and a standard deviation near 1."""


def skewed(x: np.ndarray) -> np.ndarray:
    return stats.gamma.pdf(x, 3, -np.sqrt(3), 1 / np.sqrt(3))


def two_peaks(x: np.ndarray) -> np.ndarray:
    return 0.6 * stats.norm.pdf(x, -0.8, 0.45) + 0.4 * stats.norm.pdf(x, 1.2, 0.45)


def surveys(
    rng: np.random.Generator,
    *,
    shape: Density = stats.norm.pdf,
    rivers: int = 4,
    spawners: float = 3000,
    error: float = 0.2,
    days: range = range(252, 310, 7),
    stragglers: float = 0,
    stay: float = _STAY,
) -> tuple[pd.DataFrame, float]:
    """`stragglers` is the size of a stray school, seen on one survey in three, over the peak."""
    frames, sizes = [], spawners * rng.lognormal(0, 0.5, rivers)
    for river, size in enumerate(sizes):
        day = np.array(days) + rng.integers(-1, 2, len(days))
        spread = rng.lognormal(np.log(8), 0.15)
        present = size * stay * shape((day - rng.normal(280, 4)) / spread) / spread
        strays = present.max() * rng.exponential(stragglers, len(day))
        present += strays * (rng.uniform(size=len(day)) < 1 / 3)
        count = rng.poisson(present * rng.gamma(error**-2, error**2, len(day)))
        frames.append(pd.DataFrame({"river": f"R{river}", "day_of_year": day, "count": count}))
    return pd.concat(frames).assign(year=_YEAR), float(sizes.sum())


def replicate(rng: np.random.Generator, **departure: object) -> Outcome:
    rows, truth = surveys(rng, **departure)  # type: ignore[arg-type]
    results = analyse("spawner_counts", rows, residence_days=_STAY)
    return outcome(results, results.estimate("spawners", "total", _YEAR), truth)


SCENARIOS = [
    Scenario("bell-shaped runs, 20% count error", replicate, well_behaved=True),
    Scenario("one river alone", partial(replicate, rivers=1), well_behaved=True),
    Scenario("50% count error", partial(replicate, error=0.5)),
    Scenario(
        "stragglers from five weeks before the run",
        partial(replicate, stragglers=0.02, days=range(224, 296, 7), error=0.35),
    ),
    Scenario("skewed runs", partial(replicate, shape=skewed)),
    Scenario("runs with two peaks", partial(replicate, shape=two_peaks)),
    Scenario(
        "skewed runs, surveys end at the peak",
        partial(replicate, shape=skewed, days=range(252, 281, 7)),
    ),
    Scenario("about ten spawners a river", partial(replicate, spawners=10)),
    Scenario("fish stay 13 days, not the 10 given", partial(replicate, stay=13)),
]
