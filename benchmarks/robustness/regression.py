"""The default regression under the departures that monitoring data show.

The answer is the ratio of the last year's fitted value to the first's, from `trend`, and a change
counts as stated when the headline gives it, for all the years or the last ten, with a chance of
97.5% or more.
Fits have two chains, to save time.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.methods.regression.report import wording
from fishcount.methods.regression.report.view import View
from fishcount.methods.regression.simulate import FIRST_YEAR, NET_SETS, monitoring, net_sets
from fishcount.report.changes import TREND
from fishcount.study.results import Results

SITES, YEARS = 10, 12
FALL = -0.05

Simulator = Callable[[np.random.Generator], tuple[pd.DataFrame, float]]
"""The rows, and the true slope of the log."""


def fit(rows: pd.DataFrame, rng: np.random.Generator, **settings: Any) -> Results:
    columns = {"predictor": "year", "response": "count"}
    columns |= {role: role for role in ("site", "effort") if role in rows}
    sampler = {"chains": 2, "seed": int(rng.integers(2**31))}
    return analyse("regression", rows, sampler=sampler, **{"data": {"columns": columns}} | settings)


def run(simulator: Simulator, rng: np.random.Generator, **settings: Any) -> Outcome:
    rows, slope = simulator(rng)
    results = fit(rows, rng, **settings)
    trend, view = results.estimate("trend"), View(results)
    assert trend is not None
    sought = ["fall"] if slope < 0 else ["rise"] if slope > 0 else ["fall", "rise"]
    changes = wording.overall_change(view), wording.recent_turn(view)
    return Outcome(
        warned=bool(results.warnings),
        error=float(np.expm1((trend["median"] - slope) * np.ptp(rows["year"]))),
        covered=trend["q2.5"] <= slope <= trend["q97.5"],
        change_stated=any(c.direction in sought and c.chance >= TREND.very_likely for c in changes),
    )


def series(trend: float, autocorrelation: float, rng: np.random.Generator) -> tuple:
    shape = {"sites": 1, "years": 20, "level": 200, "site_sd": 0, "extra_cv": 0, "year_sd": 0.3}
    rows, _ = monitoring(rng, trend=trend, autocorrelation=autocorrelation, **shape)
    return rows.drop(columns="site"), trend


def measurements(rng: np.random.Generator) -> tuple:
    year = np.arange(20)
    rate = rng.lognormal(1 + FALL * year, 0.3)
    return pd.DataFrame({"year": FIRST_YEAR + year, "count": rate}), FALL


def random_walk(rng: np.random.Generator) -> tuple:
    level = 200 * np.exp(np.cumsum(rng.normal(0, 0.2, 20)))
    counts = {"year": FIRST_YEAR + np.arange(20), "count": rng.poisson(level)}
    return pd.DataFrame(counts).assign(level=level), 0.0


def walked(rng: np.random.Generator) -> Outcome:
    """The last year's index against where the walk really went. A false alarm is then a headline
    that gives the whole series the wrong direction.
    """
    rows, _ = random_walk(rng)
    results, ratio = fit(rows, rng), rows["level"].iloc[-1] / rows["level"].iloc[0]
    change = wording.overall_change(View(results))
    is_wrong = change.chance >= TREND.very_likely and change.is_fall != (ratio < 1)
    index = results.estimate("relative_index", str(rows["year"].max()))
    return outcome(results, index, ratio, is_wrong)


def programme(rng: np.random.Generator, trend: float = FALL, **changes: object) -> tuple:
    options = {"sites": SITES, "years": YEARS, "year_sd": 0.1, "autocorrelation": 0.0} | changes
    return monitoring(rng, trend=trend, **options)[0], trend


def turnover(rng: np.random.Generator) -> tuple:
    """Each site stays five years, and the richer it is the later it joins."""
    rows, trend = programme(rng, 0.0, sites=16)
    place = rows.groupby("site")["count"].transform("mean").rank(method="dense") - 1
    stay = rows["year"] - FIRST_YEAR - np.round(place * (YEARS - 5) / place.max())
    return rows[stay.between(0, 4)], trend


def growing_effort(rng: np.random.Generator) -> tuple:
    effort = np.linspace(1, 3, YEARS)
    rows, trend = programme(rng, added=np.log(effort))
    return rows.assign(effort=np.tile(effort, SITES)), trend


def own_trends(rng: np.random.Generator) -> tuple:
    return programme(rng, 0.0, added=rng.normal(0, 0.08, (SITES, 1)) * (np.arange(YEARS) - 5.5))


def rich_sites_fall(rng: np.random.Generator) -> tuple:
    """The truth is the slope of the sites' total."""
    year, is_rich = np.arange(YEARS), np.arange(SITES)[:, None] < 2
    added = np.where(is_rich, 3 - 0.12 * year, 0.06 * year)
    rows, _ = programme(rng, 0.0, site_sd=0, added=added)
    return rows, np.polyfit(year, np.log(np.exp(added).sum(axis=0)), 1)[0]


def better_gear(rng: np.random.Generator) -> tuple:
    return programme(rng, 0.0, added=0.05 * np.arange(YEARS))


def later_and_deeper(rng: np.random.Generator) -> tuple:
    return net_sets(rng, rows=240, sites=6, trend=0.0)[0], 0.0


def new_boat(gain: float, trend: float, rng: np.random.Generator) -> tuple:
    is_new = np.arange(YEARS) >= YEARS // 2
    rows, _ = programme(rng, trend, added=np.log(gain) * is_new)
    return rows.assign(boat=np.tile(np.where(is_new, "new", "old"), SITES)), trend


def yearly_flow(rng: np.random.Generator) -> tuple:
    flow = rng.normal(0, 1, YEARS)
    rows, trend = programme(rng, added=-0.3 * flow)
    return rows.assign(flow=np.tile(flow, SITES)), trend


def weights_with_zeros(rng: np.random.Generator) -> tuple:
    """Not Tweedie: the zeros grow commoner, and the other catches are lognormal and steady."""
    year = np.repeat(np.arange(YEARS), 20)
    is_caught = rng.random(len(year)) < 0.8 * np.exp(FALL * year)
    weight = rng.lognormal(1 + rng.normal(0, 0.1, YEARS)[year], 0.8).round(2)
    return pd.DataFrame({"year": FIRST_YEAR + year, "count": is_caught * weight}), FALL


def new_sites(better: float, trend: float, rng: np.random.Generator) -> tuple:
    """Eight new sites a year, with two samples at each."""
    site = np.repeat(np.arange(8 * YEARS), 2)
    year = site // 8
    level = 3 + (trend + better) * year + rng.normal(0, 0.1, YEARS)[year]
    level += rng.normal(0, 0.6, 8 * YEARS)[site] + rng.normal(0, 0.3, len(site))
    counts = {"year": FIRST_YEAR + year, "site": site, "count": rng.poisson(np.exp(level))}
    return pd.DataFrame(counts), trend


def with_covariate(header: str) -> dict[str, Any]:
    columns = {"predictor": "year", "response": "count", "site": "site", "covariates": [header]}
    return {"data": {"columns": columns}}


def scenario(name: str, simulator: Simulator, replicates: int = 20, **kind: bool) -> Scenario:
    return Scenario(name, partial(run, simulator), replicates=replicates, **kind)


SCENARIOS = [
    scenario(
        "one series of 20 years, no trend, autocorrelation 0.6",
        partial(series, 0.0, 0.6),
        60,
        well_behaved=True,
    ),
    scenario(
        "one series of 20 years, falling 5% a year, sd 0.3",
        partial(series, FALL, 0.0),
        40,
        changes=True,
        well_behaved=True,
    ),
    scenario("the same fall in a measurement", measurements, changes=True, well_behaved=True),
    scenario("10 sites, 12 years, falling 5% a year", programme, changes=True, well_behaved=True),
    scenario(
        "10 sites, no trend, shared years with autocorrelation 0.6",
        partial(programme, trend=0.0, year_sd=0.25, autocorrelation=0.6),
        well_behaved=True,
    ),
    scenario("no trend, richer sites join later", turnover),
    scenario("falling 5% a year while effort trebles", growing_effort, changes=True),
    scenario("no common trend, each site drifts by its own (sd 8% a year)", own_trends),
    scenario(
        "the total halves: 2 rich sites fall, 8 poor ones rise", rich_sites_fall, changes=True
    ),
    scenario("one series, a random walk with no drift", random_walk, 40),
    Scenario("the same walk, against its own change from first to last", walked, replicates=40),
    scenario("no trend, unrecorded catchability rises 5% a year", better_gear),
    Scenario(
        "covariates: no trend, fished later and deeper",
        partial(run, later_and_deeper, **NET_SETS),
        well_behaved=True,
    ),
    Scenario(
        "covariates: the same, with depth's hump fitted as a line",
        partial(run, later_and_deeper, **NET_SETS | {"covariates": {"month": "factor"}}),
    ),
    Scenario(
        "covariates: no trend, a new boat catches twice as much",
        partial(run, partial(new_boat, 2.0, 0.0), **with_covariate("boat")),
    ),
    Scenario(
        "covariates: falling 5% a year, hidden by such a boat",
        partial(run, partial(new_boat, 2.0, FALL), **with_covariate("boat")),
        changes=True,
    ),
    Scenario(
        "covariates: falling 5% a year, with one flow for each year",
        partial(run, yearly_flow, **with_covariate("flow")),
        changes=True,
        well_behaved=True,
    ),
    scenario(
        "catch weights: falling 5% a year, by more zeros alone", weights_with_zeros, changes=True
    ),
    scenario(
        "new sites each year: falling 5% a year",
        partial(new_sites, 0.0, FALL),
        changes=True,
        well_behaved=True,
    ),
    scenario("new sites each year: no trend, each year's 5% richer", partial(new_sites, 0.05, 0.0)),
]
