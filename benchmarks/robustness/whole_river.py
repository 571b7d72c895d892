"""Totals for a whole river of known size: fish from removal, and redds from walked reaches.

The removal river has 400 reaches, of which 30 are fished, a third of them with one pass. Its
densities are lognormal, and not the model's gamma. Bias and coverage are of the last year's total.
Only the model with constant catchability is fitted, to halve the time.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.simulate import river

_COVARIATES = {"covariates": ["cover"], "capture_covariates": ["conductivity"]}
_QUICK: dict[str, Any] = {"sampler": {"chains": 2, "draws": 750}, "models": {"hierarchical": {}}}


def fish(
    rng: np.random.Generator,
    years: int = 1,
    covariates: bool = True,
    quantity: str = "river_abundance",
    **departure: Any,
) -> Outcome:
    catches, frame, truth = river(years=years, seed=rng, **departure)
    if covariates:
        tables, block = {"catches": catches, "reaches": frame}, {"files": ["reaches"]}
    else:
        tables = {"catches": catches.drop(columns=["cover", "conductivity"])}
        block = {"area_m2": int(frame["area_m2"].sum())}
    columns = _COVARIATES if covariates else {}
    results = analyse("removal", tables, frame=block, data={"columns": columns}, **_QUICK)
    cell = Cell(quantity, "", 2000 + years)
    return outcome(results, results.estimate(*cell), truth[cell])


def redds(
    rng: np.random.Generator, walked: int = 20, per_km: float = 5, barren: float = 0, eye: float = 0
) -> Outcome:
    """150 reaches with lognormal densities. Crews find about 80% of the redds, and say so."""
    frame = pd.DataFrame({"reach": range(150), "length_m": rng.integers(800, 3000, 150)})
    quality = rng.normal(size=150)
    density = per_km / 1000 * np.exp(0.8 * quality) * (rng.uniform(size=150) >= barren)
    true = rng.poisson(density * frame["length_m"])
    appeal = np.exp(eye * quality)
    chosen = rng.choice(150, walked, replace=False, p=appeal / appeal.sum())
    table = frame.assign(year=2020, new_redds=rng.binomial(true, rng.beta(50, 12.5))).iloc[chosen]
    results = analyse(
        "spawner_counts",
        {"walked": table, "reaches": frame},
        data={"columns": {"new_redds": "new_redds"}},
        frame={"files": ["reaches"]},
        observer_efficiency={"mean": 0.8, "sd": 0.05},
    )
    return outcome(results, results.estimate("river_redds", year=2020), true.sum())


_erratic = partial(fish, covariates=False, quantity="total_abundance", passes=(4,), pass_sd=0.5)
SCENARIOS = [
    Scenario("30 random sites, with covariates", fish, well_behaved=True, replicates=50),
    Scenario(
        "30 random sites, and the river's area alone",
        partial(fish, covariates=False),
        well_behaved=True,
        replicates=50,
    ),
    Scenario("10 random sites", partial(fish, covariates=False, sites=10), replicates=30),
    Scenario(
        "random sites in a patchy river (sd of log density 1.2)",
        partial(fish, covariates=False, reach_sd=1.0),
        replicates=50,
    ),
    Scenario("the same random sites for three years", partial(fish, years=3)),
    Scenario("the crew likes cover, which is a covariate", partial(fish, eye_for_cover=0.7)),
    Scenario(
        "the crew likes cover, which is not recorded",
        partial(fish, eye_for_cover=0.7, covariates=False),
    ),
    Scenario("the crew can tell good water beyond its cover", partial(fish, eye_for_fish=0.7)),
    Scenario(
        "erratic passes at 8 sites: their total",
        partial(_erratic, sites=8, mean_density=0.5),
        replicates=30,
    ),
    Scenario("redds: 20 random reaches", redds, well_behaved=True, replicates=50),
    Scenario("redds: 6 random reaches", partial(redds, walked=6), replicates=50),
    Scenario("redds: half the reaches are barren", partial(redds, barren=0.5), replicates=50),
    Scenario("redds: one in 5 km", partial(redds, per_km=0.15), replicates=50),
    Scenario("redds: the crew picks good water", partial(redds, eye=0.7), replicates=50),
]
