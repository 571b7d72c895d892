"""Simulated weirs and traps with a known truth. Their runs are not drawn from the fitted model."""

import numpy as np
import pandas as pd
from scipy import signal, special, stats

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table

LAST_YEAR = 2024


def daily_run(
    rng: np.random.Generator,
    fish: float = 30_000,
    days: int = 90,
    *,
    pulses: float = 0.4,
    noise: float = 0.3,
    delay: float = 0,
) -> np.ndarray:
    """The fish of each day: a skewed run, whose peak moves from year to year, in pulses."""
    peak = 0.4 * days + delay + rng.normal(0, days / 30)
    spread = days / 8 * rng.lognormal(0, 0.1)
    curve = stats.skewnorm.pdf((np.arange(days) - peak) / spread, 2, -0.7, 1.4)
    rate = curve * np.exp(_wander(rng, days, pulses, 0.75)) * rng.gamma(noise**-2, noise**2, days)
    return rng.poisson(fish * rate / rate.sum())


def _wander(rng: np.random.Generator, size: int, sd: float, rho: float) -> np.ndarray:
    shocks = rng.normal(0, sd, size)
    shocks[1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], shocks)


def weir_table(runs: list[np.ndarray]) -> pd.DataFrame:
    """Whole runs as `date` and `count`, each from 10 June, with the last in `LAST_YEAR`."""
    years = range(LAST_YEAR - len(runs) + 1, LAST_YEAR + 1)
    frames = [
        pd.DataFrame({"date": pd.date_range(f"{year}-06-10", periods=len(run)), "count": run})
        for year, run in zip(years, runs, strict=True)
    ]
    return pd.concat(frames, ignore_index=True).astype({"count": "Int64"})


def weir(years: int = 6, days: int = 90, seed: int = 1) -> tuple[pd.DataFrame, dict[Cell, float]]:
    """A weir that is out for two to six days, twice a season."""
    rng = np.random.default_rng(seed)
    table = weir_table([daily_run(rng, rng.lognormal(10.3, 0.4), days) for _ in range(years)])
    totals = table.groupby(table["date"].dt.year)["count"].sum()
    for start in rng.integers(5, days - 10, (2, years)) + days * np.arange(years):
        for first in start:
            table.loc[first : first + rng.integers(1, 6), "count"] = pd.NA
    return table, {Cell("total", "", year): float(fish) for year, fish in totals.items()}


def trap(
    rng: np.random.Generator,
    run: np.ndarray,
    *,
    marked: int = 300,
    every: int = 1,
    drift: float = 0.25,
    flow_effect: float = 0,
) -> pd.DataFrame:
    """A trap that catches about a tenth of `run`, with a release in one period of `every`."""
    flow = _wander(rng, len(run), 1, 0.6)
    efficiency = special.expit(-2.2 + flow_effect * flow + _wander(rng, len(run), drift, 0.5))
    released = np.where(np.arange(len(run)) % every == every // 2, marked, 0)
    return pd.DataFrame(
        {
            "period": np.arange(1, len(run) + 1),
            "count": rng.binomial(run, efficiency),
            "marked": released,
            "recaptured": rng.binomial(released, efficiency),
            "flow": (40 + 10 * flow).round(1),
        }
    )


def example() -> dict[str, pd.DataFrame]:
    """The embedded example's files: a weir in the middle of its sixth season, and a smolt trap."""
    counts, truth = weir()
    rng = np.random.default_rng(1)
    smolts = daily_run(rng, 120_000, 16)
    return {
        "weir.csv": counts[counts["date"] <= f"{LAST_YEAR}-07-18"],
        "weir_truth.csv": truth_table(truth),
        "trap.csv": trap(rng, smolts, every=2, flow_effect=-0.4).rename(columns={"period": "week"}),
        "trap_truth.csv": truth_table({Cell("total"): float(smolts.sum())}),
    }
