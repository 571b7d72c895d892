"""Calibration of the models of a closed population, each on a study of its own.

N is drawn from the prior 1 / N, over a range wider than any study that is kept. Studies are kept or
drawn again by their catches alone, which leaves the ranks uniform. The wrong likelihood makes
marked fish easier to catch than the others.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fishcount.api import plan_study
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.compare.closed.quantities import population
from fishcount.methods.mark_recapture.settings import Model
from fishcount.methods.mark_recapture.simulate import simulate_closed

REPLICATES = 60
CLOSED = {
    "M0, at most 6 recaptures": (Model(capture="constant"), 1, 4, 6),
    "Mt, two samples, at most 3 recaptures": (Model(), 1, 2, 3),
    "Mt, three strata": (Model(), 3, 3, np.inf),
    "Mth": (Model(heterogeneity=True), 1, 5, np.inf),
}
"""A model, with its study's strata, occasions and most recaptures."""

Ranked = dict[str, tuple[float, np.ndarray]]


def draw_study(rng: np.random.Generator, name: str, wrong: bool) -> tuple[pd.DataFrame, np.ndarray]:
    model, strata, occasions, most_recaptures = CLOSED[name]
    while True:
        level = logit(rng.beta(0.5, 1))
        if strata > 1:
            level = rng.normal(level, rng.lognormal(np.log(0.5), 0.7), (strata, 1))
        pattern = rng.normal(0, 1.5, occasions) + rng.normal(0, 0.75, (strata, occasions))
        pattern -= pattern.mean(axis=1, keepdims=True)
        capture = expit(level + pattern * (model.capture == "varying"))
        fish = {"fish_sd": abs(rng.normal()) * model.heterogeneity, "trap_response": 1.5 * wrong}
        # Under the prior 1 / N the catch says nothing of p, so the range may follow p.
        seen = 1 - np.prod(1 - capture, axis=1)
        sizes = rng.poisson(np.exp(rng.uniform(np.log(0.05), np.log(800), strata)) / seen)
        if sizes.max() > 3e5 or sizes.min() == 0:
            continue  # too slow, and nearly certain to give no recapture
        parts = [
            simulate_closed(n, p, seed=rng, **fish) for n, p in zip(sizes, capture, strict=True)
        ]
        if not all(10 <= part["frequency"].sum() <= 400 for part in parts):
            continue
        histories = pd.concat(part.assign(stratum=f"s{i}") for i, part in enumerate(parts))
        recaptures = histories["frequency"] @ (histories["history"].str.count("1") - 1)
        if 1 <= recaptures <= most_recaptures:
            return histories, sizes


def one_study(rng: np.random.Generator, name: str, wrong: bool) -> tuple[bool, Ranked]:
    histories, sizes = draw_study(rng, name, wrong)
    models = {"m": CLOSED[name][0].model_dump()}
    _, data, plan, _ = plan_study("mark_recapture", histories, population="closed", models=models)
    sampler = {"engine": "stanli", "chains": 2, "draws": 1000, "seed": int(rng.integers(2**31))}
    fit = fit_model(plan.fits[0], first_attempt(plan.fits[0], sampler))
    draws = population(Samples.from_tables(data), fit.posterior, rng)
    found = {f"closed: {name}": (sizes.sum(), draws.sum(axis=-1))}
    if len(sizes) > 1:
        found[f"closed: {name}, one stratum"] = (sizes[0], draws[..., 0])
    return fit.diagnostics.ok, found


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Ranked]:
    runs = [one_study(rng, name, wrong) for name in CLOSED]
    return all(ok for ok, _ in runs), {k: v for _, found in runs for k, v in found.items()}
