"""Simulated trends with a known truth."""

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Cell
from fishcount.methods.examples import truth_table
from fishcount.methods.regression.compare.curves import group_of
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.settings import Family

Simulated = tuple[pd.DataFrame, dict[Cell, float]]
FIRST_YEAR = 2010


def simulate(
    predictor: np.ndarray, response: Response, seed: int | np.random.Generator = 1
) -> Simulated:
    """One row for each value of an increasing predictor, and the truth."""
    rows = pd.DataFrame(
        {"predictor": predictor, "response": response.draw(np.random.default_rng(seed))}
    )
    if response.family == "binomial":
        rows["trials"] = response.trials
    fitted = response.mean()
    truth = {Cell("change"): float(fitted[-1] - fitted[0])}
    truth |= {Cell("fitted", group_of(x)): float(y) for x, y in zip(predictor, fitted, strict=True)}
    return rows, truth


def line(seed: int = 1) -> Simulated:
    x = np.arange(1, 11)
    rows, truth = simulate(x, Response("gaussian", 5.0 + 2 * x, spread=3.0), seed)
    return rows, truth | {Cell("sigma"): 3.0}


def counts(seed: int = 1) -> Simulated:
    t = np.arange(1, 41)
    log_mean = 3.5576 - 0.0912 * t + 0.0091 * t**2 - 0.00014 * t**3
    return simulate(t, Response("poisson", log_mean), seed)


def successes(seed: int = 1) -> Simulated:
    rng, t = np.random.default_rng(seed), np.arange(1, 41)
    u, pairs = (t - 20) / 20, rng.integers(20, 101, len(t))
    return simulate(t, Response("binomial", -0.1 * u - 0.9 * u**2, trials=pairs), rng)


def monitoring(
    seed: int | np.random.Generator = 1,
    *,
    sites: int = 12,
    years: int = 15,
    level: float = 30.0,
    trend: float = -0.05,
    year_sd: float = 0.15,
    autocorrelation: float = 0.3,
    site_sd: float = 0.7,
    extra_cv: float = 0.35,
    effort_sd: float = 0.0,
    added: np.ndarray | float = 0.0,
) -> Simulated:
    """Counts at every site in every year. `level` is a typical site's in the middle year.

    `added` is any further effect on the log scale, by (site, year).
    """
    rng, year = np.random.default_rng(seed), np.arange(years)
    site_level = level * rng.lognormal(0, site_sd, (sites, 1))
    deviation = deviations.draw(year_sd, autocorrelation, np.diff(year), rng)
    expected = site_level * np.exp(trend * (year - year.mean()) + deviation + added)
    effort = rng.lognormal(0, effort_sd, expected.shape).round(2)
    family: Family = "negative_binomial" if extra_cv else "poisson"
    counts = Response(family, np.log(expected * effort), (extra_cv or 1) ** -2).draw(rng)
    rows = pd.DataFrame(
        {
            "site": np.repeat([f"Site {number:02}" for number in range(1, sites + 1)], years),
            "year": np.tile(FIRST_YEAR + year, sites),
            "count": counts.ravel(),
            "effort": effort.ravel(),
        }
    )
    index = {
        Cell("index", str(FIRST_YEAR + t)): float(mean) for t, mean in enumerate(expected.mean(0))
    }
    return rows.drop(columns=[] if effort_sd else "effort"), {Cell("trend"): trend} | index


def patchy_monitoring(seed: int = 1) -> Simulated:
    """A programme whose richest sites joined late, with uneven effort and missed visits."""
    rng = np.random.default_rng(seed)
    rows, truth = monitoring(rng, effort_sd=0.3)
    richness = rows.groupby("site")["count"].transform("sum").rank(method="dense")
    has_joined = rows["year"] >= FIRST_YEAR + 2 * (richness - 7)
    return rows[has_joined & (rng.random(len(rows)) > 0.1)], truth


def example() -> dict[str, pd.DataFrame]:
    """The embedded examples' files. The first three are those of Cunningham's FISH 621 lab."""
    studies = {
        "line": (line(), ["x", "y"]),
        "counts": (counts(), ["year", "pairs"]),
        "successes": (successes(), ["year", "successful", "pairs"]),
        "sites": (patchy_monitoring(), ["site", "year", "trout", "hours"]),
    }
    files = {}
    for name, ((rows, truth), headers) in studies.items():
        files[f"{name}.csv"] = rows.set_axis(headers, axis="columns")
        files[f"{name}_truth.csv"] = truth_table(truth)
    return files
