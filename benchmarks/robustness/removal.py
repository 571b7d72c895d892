"""Removal with its default models: ten sites of about 50 fish, fished in two years.

Bias and coverage are of the second year's total. The trend needs no sampler, so its scenarios have
twenty years and more runs; their coverage is of the slope.
"""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.clean.survey import by_year
from fishcount.methods.removal.compare.programme import analyse_programme
from fishcount.methods.removal.report.view import View as Study
from fishcount.methods.removal.report.wording import Change, trend_direction
from fishcount.methods.removal.simulate import programme

SITES, LAST = 10, 2002
STEADY: dict[str, Any] = {"year_sd": 0.0, "site_year_sd": 0.0}


def two_years(rng: np.random.Generator, name_effort: bool = False, **departure: Any) -> Outcome:
    table, truths = programme(SITES, 2, 1, seed=int(rng.integers(2**31)), **STEADY | departure)
    columns: dict[str, Any] = {"year": "year"}
    if name_effort:
        efforts = {f"effort{n}": effort for n, effort in enumerate(departure["efforts"], 1)}
        table = table.assign(**{name: table["area_m2"] * e for name, e in efforts.items()})
        columns["efforts"] = list(efforts)
    results = analyse("removal", table, data={"columns": columns})
    change = Change(Study(results, LAST)).judged
    stated = change.chance >= 0.95 and (change.is_fall or "density_factors" not in departure)
    total = Cell("total_abundance", "", LAST)
    return outcome(results, results.estimate(*total), truths["species 1"][total], stated)


def twenty_years(rng: np.random.Generator, trend: float, autocorrelation: float) -> Outcome:
    deviation, factors = rng.normal(0, 0.3), {}
    for year in range(2001, 2021):
        deviation = rng.normal(autocorrelation * deviation, 0.3 * np.sqrt(1 - autocorrelation**2))
        factors[year] = float(np.exp(deviation))
    seed = int(rng.integers(2**31))
    table, _ = programme(SITES, 20, 1, seed=seed, trend=trend, year_sd=0, density_factors=factors)
    sites = table.rename(columns=lambda name: name.replace("pass", "catch_"))
    (row,) = analyse_programme(by_year(sites), rng).estimates
    words = trend_direction(row, trusted=True)
    stated = "falling" in words if trend else bool(words)
    return Outcome(False, covered=row["q2.5"] <= trend <= row["q97.5"], change_stated=stated)


SCENARIOS = [
    Scenario("steady", two_years, well_behaved=True),
    Scenario(
        "density halves",
        partial(two_years, density_factors={LAST: 0.5}),
        changes=True,
        well_behaved=True,
    ),
    Scenario("catchability halves", partial(two_years, capture_factors={LAST: 0.5})),
    Scenario(
        "fish differ in catchability (sd of logit 1)",
        partial(two_years, fish_sd=1.0),
    ),
    Scenario("steady, but each site varies by 40%", partial(two_years, site_year_sd=0.4)),
    Scenario(
        "effort halves at each pass, and is named",
        partial(two_years, name_effort=True, efforts=(1, 0.5, 0.25)),
    ),
    Scenario("a rare species, two fish a site", partial(two_years, mean_density=0.008)),
    Scenario(
        "20 years, no trend, autocorrelation 0.6",
        partial(twenty_years, trend=0.0, autocorrelation=0.6),
        replicates=60,
    ),
    Scenario(
        "20 years, falling 5% a year",
        partial(twenty_years, trend=-0.05, autocorrelation=0.0),
        changes=True,
        replicates=60,
    ),
]
