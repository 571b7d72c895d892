"""One yearly update of each default model, under an inherited prior of the catch rate."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from fishcount.api import plan_study
from fishcount.inference.nig import NormalInverseGamma
from fishcount.inference.sampling import first_attempt, fit_model
from fishcount.methods.encounter.compare import quantities
from fishcount.methods.encounter.fit.fitting import MAX_INHERITED_VARIANCE
from fishcount.methods.encounter.settings import Settings, default_models
from fishcount.methods.encounter.simulate import draw_catches

REPLICATES = 50
PRIOR = NormalInverseGamma(mu0=0.35, n0=7.3, alpha=4.6, beta=7.1)
SEGMENTS = {"A": 6.0, "B": 9.0, "C": 8.0, "D": 5.0}
LENGTHS = np.array(list(SEGMENTS.values()))
MONTHS = np.array([5, 7, 10])
EVENTS = 160


def replicate(
    rng: np.random.Generator, wrong: bool = False
) -> tuple[bool, dict[str, tuple[float, np.ndarray]]]:
    """With `wrong`, the fish school, and every model is a Poisson one."""
    ok, found = True, {}
    for name, model in default_models().items():
        structure, detection = model.structure, rng.beta(86, 79)
        if wrong and model.likelihood != "poisson":
            continue
        (mean_log_rate,), (variance,) = PRIOR.draw(1, rng, MAX_INHERITED_VARIANCE)
        mu = mean_log_rate - np.log(detection)
        shape = (1, 3) if structure == "season" else (4, 1)
        log_density = np.broadcast_to(rng.normal(mu, np.sqrt(variance), shape), (4, 3))
        if structure == "nested":
            log_density = rng.normal(log_density, np.sqrt(rng.uniform(0, 10)))
        segment, season = rng.integers(4, size=EVENTS), rng.integers(3, size=EVENTS)
        km = rng.lognormal(np.log(0.4), 0.35, EVENTS)
        present = np.exp(log_density)[segment, season] * km
        likelihood = "negative_binomial" if wrong else model.likelihood
        dispersion = 0.2 if wrong else rng.exponential() ** -2
        survey = pd.DataFrame(
            {
                "year": 2020,
                "month": MONTHS[season],
                "segment": np.array(list(SEGMENTS))[segment],
                "distance_m": 1000 * km,
                "count": draw_catches(present, detection, likelihood, rng, dispersion),
            }
        )
        study, data, plan, _ = plan_study(
            "encounter",
            survey,
            segments=SEGMENTS,
            detection={"a": 86, "b": 79},
            first_update=2020,
            models={"m": model.model_dump()},
        )
        assert isinstance(study, Settings)
        sampler = {"engine": "stanli", "chains": 4, "draws": 500, "seed": int(rng.integers(1e9))}
        spec, prior = plan.fits[-1], {"inherited": 1, **asdict(PRIOR)}
        fit = fit_model(spec, first_attempt(spec, sampler), prior=prior)
        ok &= fit.diagnostics.ok
        density = quantities.segment_density(fit, quantities.season_shares(study, data["events"]))
        true_density = np.exp(log_density) @ (np.bincount(season, km) / km.sum())
        found[f"{name}: total"] = (true_density @ LENGTHS, density @ LENGTHS)
        if structure != "season":
            found[f"{name}: one segment"] = (true_density[0], density[..., 0])
        found[f"{name}: mean_log_density"] = (mu, fit.posterior["mean_log_density"])
        if "dispersion" in fit.posterior:
            found[f"{name}: dispersion"] = (dispersion, fit.posterior["dispersion"])
    return ok, found
