"""Simulated trends with a known truth."""

from typing import Any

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


def net_sets(
    seed: int | np.random.Generator = 1,
    *,
    rows: int = 600,
    sites: int = 15,
    years: int = 12,
    trend: float = -0.05,
    family: Family = "negative_binomial",
) -> Simulated:
    """Sets whose month, boat, depth and temperature all change the catch.

    Over the years the crew fishes later and deeper, which would pass for a further fall. The truth
    of an effect is on the log scale: a factor's against its first level, and a line's per unit.
    """
    rng = np.random.default_rng(seed)
    year, site = np.arange(rows) % years, rng.integers(sites, size=rows)
    later = year / (years - 1)
    month, boat = 4 + rng.binomial(3, 0.25 + 0.5 * later), rng.integers(8, size=rows)
    depth, warmth = rng.gamma(6, 2 + later).round(1), rng.normal(14, 3, rows).round(1)
    hours, of_boats = rng.uniform(0.5, 3, rows).round(2), rng.normal(0, 0.3, 8)
    level = 1.5 + trend * (year - year.mean()) + rng.normal(0, 0.7, sites)[site]
    level += deviations.draw(0.1, 0.3, np.ones(years - 1, dtype=int), rng)[year]
    level += -0.3 * (month - 5) + of_boats[boat] + 0.05 * (warmth - 14) - np.log(depth / 10) ** 2
    spread = {"negative_binomial": 2.0, "tweedie": 1.5}.get(family, 0.7)
    table = pd.DataFrame(
        {
            "year": FIRST_YEAR + year,
            "site": [f"Site {number + 1:02}" for number in site],
            "month": month,
            "boat": [f"Boat {number + 1}" for number in boat],
            "depth": depth,
            "temperature": warmth,
            "hours": hours,
            "catch": Response(family, level + np.log(hours), spread, power=1.4).draw(rng).round(3),
        }
    )
    effects = {f"month={m}": -0.3 * (m - 4) for m in range(4, 8)} | {"temperature": 0.05}
    effects |= {f"boat=Boat {i + 1}": effect - of_boats[0] for i, effect in enumerate(of_boats)}
    truth = {Cell("covariate_effect", group): float(value) for group, value in effects.items()}
    return table, truth | {Cell("trend"): trend}


NET_SETS: dict[str, Any] = {
    "covariates": {"month": "factor", "depth": "curve"},
    "data": {
        "columns": {
            "predictor": "year",
            "response": "catch",
            "site": "site",
            "effort": "hours",
            "covariates": ["month", "boat", "depth", "temperature"],
        }
    },
}
"""The settings that suit `net_sets`."""


def example() -> dict[str, pd.DataFrame]:
    """The embedded examples' files. The first three are those of Cunningham's FISH 621 lab."""
    nets, true = net_sets(rows=360, sites=6)
    studies = {
        "line": (line(), ["x", "y"]),
        "counts": (counts(), ["year", "pairs"]),
        "successes": (successes(), ["year", "successful", "pairs"]),
        "sites": (patchy_monitoring(), ["site", "year", "trout", "hours"]),
        "nets": ((nets, {Cell("trend"): true[Cell("trend")]}), list(nets)),
    }
    files = {}
    for name, ((rows, truth), headers) in studies.items():
        files[f"{name}.csv"] = rows.set_axis(headers, axis="columns")
        files[f"{name}_truth.csv"] = truth_table(truth)
    return files
