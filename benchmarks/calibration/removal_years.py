"""Calibration of a later year of removal, on surveys drawn from a fixed inherited prior.

Half of the replicates have falling catchability, and half unequal effort. With `wrong`, later
passes catch half as well as the model thinks.
"""

import numpy as np
from scipy.special import expit

from benchmarks.calibration.removal import DENSITY_SCALE, SITES, Found, fit_against_truth
from fishcount.api import plan_study
from fishcount.inference.nig import NormalInverseGamma
from fishcount.methods.removal.fit.hand_off import DRIFT, TRUST, Prior
from fishcount.methods.removal.simulate import simulate

REPLICATES = 100
CAPTURE = NormalInverseGamma(mu0=0.4, n0=4.0, alpha=4.0, beta=0.5)
LOG_CV, LOGIT_R = (-0.6, 0.35), (1.5, 0.7)
INHERITED: Prior = {
    "from": "",
    "trust": TRUST,
    "mu0": CAPTURE.mu0,
    "n0": CAPTURE.n0,
    "alpha": CAPTURE.alpha,
    "beta": CAPTURE.beta,
    "drift": DRIFT,
    "log_cv": list(LOG_CV),
    "logit_r": list(LOGIT_R),
}


def replicate(rng: np.random.Generator, wrong: bool = False) -> tuple[bool, Found]:
    catchability = "falling" if rng.uniform() < 0.5 else "effort"
    alike = rng.uniform(size=3) < TRUST
    (mean,), (variance,) = CAPTURE.draw(1, rng, max_variance=4)
    mean_p = expit(rng.normal(mean, DRIFT)) if alike[0] else rng.beta(1.5, 1.5)
    cv = np.exp(rng.normal(*LOG_CV) if alike[1] else rng.normal())
    ratio = expit(rng.normal(*LOGIT_R)) if alike[2] else rng.beta(3, 1)
    scale = DENSITY_SCALE / 10
    mean_density = rng.gamma(0.5, 2 * scale) / mean_p
    effort = None
    if catchability == "effort":
        effort = rng.lognormal(0, 0.5, (SITES, 3))
        effort /= np.median(effort[:, 0])
    survey, truth = simulate(
        SITES,
        mean_density=mean_density,
        sd_density=cv * mean_density,
        mean_capture_probability=mean_p,
        concentration=4 / variance,
        later_pass_ratio=(ratio if effort is None else 1.0) / (1 + wrong),
        effort=effort,
        seed=rng,
    )
    columns = {} if effort is None else {"efforts": ["effort1", "effort2", "effort3"]}
    models = {"model": {"catchability": catchability}}
    plan = plan_study(
        "removal", survey, data={"columns": columns}, models=models, density_scale=scale
    )[2]
    return fit_against_truth(plan.fits[0], truth, rng, dict(INHERITED))[1:]
