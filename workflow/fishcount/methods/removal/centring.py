"""Where the hierarchical sampler starts and is centred. This sets its speed, not its answer."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from fishcount.methods.removal.likelihood import Catches, Population, marginal

CHAIN_STARTS = 4
_STEP = 0.02


def centre_sampler(
    catches: Catches, density_scale: float, falling: bool, index_slope: float, counted: int
) -> tuple[dict[str, np.ndarray], list[dict[str, Any]]]:
    """Stan's data on its own geometry, and starting values that differ between chains.

    `counted` is the number of sites whose index is used and above zero.
    """
    mode, spread = _mode_and_spread(catches, density_scale, falling)
    index_spread = np.minimum(np.array([0.5, 4]) / np.sqrt(max(counted, 1)), 1)
    centre, spread = np.r_[mode, np.log(index_slope), 0], np.r_[spread, index_spread]
    rng, inits = np.random.default_rng(0), []
    for _ in range(CHAIN_STARTS):
        x = (centre + spread * rng.uniform(-1.5, 1.5, len(centre))).tolist()
        inits.append(
            {
                "logit_mean_capture": x[0],
                "logit_pooling": x[1],
                "log_mean_first_catch": x[2],
                "log_cv_density": x[3],
                "logit_r": x[4:5] if falling else [],
                "log_k": x[5:6] if counted else [],
                "logit_phi": x[6:7] if counted else [],
                "z_capture": rng.uniform(-1.5, 1.5, len(catches.area)),
                "z_density": rng.uniform(-1.5, 1.5, counted),
            }
        )
    return {"spread": spread, **_site_evidence(catches, _population(mode, falling))}, inits


def _population(x: np.ndarray, falling: bool) -> Population:
    """From the first five parameters of the Stan program."""
    mean_p, concentration, alpha = expit(x[0]), np.exp(10 * expit(x[1])), np.exp(-2 * x[3])
    a, b = mean_p * concentration, (1 - mean_p) * concentration
    return Population(a, b, alpha, alpha * mean_p / np.exp(x[2]), expit(x[4]) if falling else None)


def _mode_and_spread(
    catches: Catches, density_scale: float, falling: bool
) -> tuple[np.ndarray, np.ndarray]:
    sites = len(catches.area)
    guess: list[Any] = [np.zeros(sites), 1.0]

    def loss(x: np.ndarray) -> float:
        found = marginal(catches, _population(x, falling), guess[0], guess[1], nodes=31)
        guess[:] = found[1:]
        mean, logits = np.exp(x[2]) / expit(x[0]) / density_scale, x[[0, 1, 4]]
        prior = 2 * np.log(mean) + x[3] - mean * (1 + np.exp(x[3]))
        prior += log_expit(logits) @ [1.5, 1, 3] + log_expit(-logits) @ [1.5, 1, 1]
        return -float(found.log_value.sum() + prior) / sites

    first = float(np.log(np.mean((catches.caught - catches.caught_later + 0.5) / catches.area)))
    bounds = [(-4, 4), (-4, 4), (first - 5, first + 5), (-4, 4), (-4, 5)]
    options = {"eps": 1e-4, "maxiter": 40, "ftol": 1e-6}
    best = minimize(loss, [0, -1, first, 0, 1], method="L-BFGS-B", bounds=bounds, options=options)
    rises = [loss(best.x + d) + loss(best.x - d) - 2 * best.fun for d in _STEP * np.eye(5)]
    return best.x, np.maximum(sites * np.array(rises) / _STEP**2, 0.5) ** -0.5


def _site_evidence(catches: Catches, mode: Population) -> dict[str, np.ndarray]:
    """Each site's likelihood of logit p as a normal: its posterior, less the prior's part."""
    a, b, ratio = mode.a, mode.b, mode.later_pass_ratio
    # A middling prior, since a tight one would hide what each site says for itself.
    loosen = np.clip(a + b, 4, 40) / (a + b)
    working = replace(mode, a=a * loosen, b=b * loosen)
    prior_mean, prior_precision = np.log(a / b), loosen * a * b / (a + b)

    def moments(population: Population) -> tuple[np.ndarray, np.ndarray]:
        return marginal(catches, population, np.full_like(catches.area, prior_mean), 0.5, 41)[1:]

    mean, sd = moments(working)
    precision = np.maximum(sd**-2 - prior_precision, 0.05)
    rough = mean + (mean - prior_mean) * prior_precision / precision
    slope = np.zeros_like(rough)
    if ratio is not None:
        lower, _ = moments(replace(working, later_pass_ratio=ratio * np.exp(-_STEP)))
        slope = (mean - lower) / _STEP * (1 + prior_precision / precision)
        rough -= slope * np.log(ratio)
    return {"rough": rough, "rough_slope": slope, "precision": precision}
