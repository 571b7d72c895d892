"""Calibration of the default removal models, each on surveys drawn from its own prior.

The prior scales, which otherwise follow the data, are fixed at their values for the Nivelle. The
falling model, which is slower and runs in about half of the replicates, also has an index and one
site with nothing else. With `wrong`, later passes catch half as well as the model thinks.
Later years and effort are in `removal_years`.
"""

from typing import Any

import numpy as np

from fishcount.api import plan_study
from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.compare.draws import predicted_draws, site_draws
from fishcount.methods.removal.simulate import Truth, simulate

REPLICATES = 200
SITES, DENSITY_SCALE, INDEX_SCALE = 20, 1.0, 1000.0

Found = dict[str, tuple[float, np.ndarray]]


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Found]:
    ok, found = _replicate_model(rng, wrong, falling=False)
    if wrong or rng.uniform() < 0.5:
        return ok, found
    also_ok, more = _replicate_model(rng, wrong, falling=True)
    return ok and also_ok, found | {f"falling: {name}": pair for name, pair in more.items()}


def _replicate_model(rng: np.random.Generator, wrong: bool, falling: bool) -> tuple[bool, Found]:
    survey, truth = simulate(
        SITES + falling,
        mean_density=rng.exponential(DENSITY_SCALE),
        sd_density=rng.exponential(DENSITY_SCALE),
        mean_capture_probability=rng.beta(1.5, 1.5),
        concentration=np.exp(rng.uniform(0, 10)),
        later_pass_ratio=rng.beta(3, 1) if falling else 0.5 if wrong else 1.0,
        passes=[*np.resize([3, 3, 2], SITES), 0],
        index_slope=rng.exponential(INDEX_SCALE) if falling else None,
        index_phi=rng.uniform(),
        seed=rng,
    )
    model = {"catchability": "falling" if falling else "constant", "index": "auto"}
    scales = {"density_scale": DENSITY_SCALE, "index_scale": INDEX_SCALE}
    (spec,) = plan_study("removal", survey, models={"model": model}, **scales)[2].fits
    fit, ok, found = fit_against_truth(spec, truth, rng)
    if spec.data["calibrated"]:
        site, area, index = survey[["site", "area_m2", "index"]].iloc[-1]
        predicted = predicted_draws(fit, index, np.array([area]), rng)["abundance"]
        found["abundance, from an index"] = (truth[Cell("abundance", site)], predicted)
    return ok, found


def fit_against_truth(
    spec: FitSpec, truth: Truth, rng: np.random.Generator, prior: dict[str, Any] | None = None
) -> tuple[Fit, bool, Found]:
    sampler = {"engine": "stanli", "chains": 4, "draws": 500, "seed": int(rng.integers(2**31))}
    fit = fit_model(spec, first_attempt(spec, sampler), prior=prior)

    sites = site_draws(fit, rng)
    draws = fit.posterior | {"total_abundance": sites["abundance"].sum(axis=2)}
    found = {name: (truth[Cell(name)], d) for name, d in draws.items() if Cell(name) in truth}
    found |= {
        f"{name}, one site": (truth[Cell(name, "S1")], d[..., 0]) for name, d in sites.items()
    }
    return fit, fit.diagnostics.ok, found
