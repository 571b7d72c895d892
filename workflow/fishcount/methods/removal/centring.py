"""Where the hierarchical sampler starts and is centred. This sets its speed, not its answer."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from fishcount.methods.removal.likelihood import Catches, Population, marginal

_STEP = 0.02


def centre_sampler(
    catches: Catches, density_scale: float, falling: bool
) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """Stan's `rough`, `rough_slope` and `precision`, and the shared parameters' starting values."""
    mode = _mode(catches, density_scale, falling)
    a, b, alpha, beta, ratio = vars(mode).values()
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
    if falling:
        lower, _ = moments(replace(working, later_pass_ratio=ratio * np.exp(-_STEP)))
        slope = (mean - lower) / _STEP * (1 + prior_precision / precision)
        rough -= slope * np.log(ratio)
    start = {
        "mean_capture_probability": a / (a + b),
        "log_concentration": np.log(a + b),
        "mean_first_catch": alpha / beta * a / (a + b),
        "cv_density": alpha**-0.5,
        "r": [ratio] if falling else [],
    }
    return {"rough": rough, "rough_slope": slope, "precision": precision}, start


def _mode(catches: Catches, density_scale: float, falling: bool) -> Population:
    """Roughly the posterior mode of the shared parameters, on their unconstrained scales."""

    def population(x: np.ndarray) -> Population:
        mean_p, concentration, alpha = expit(x[0]), np.exp(10 * expit(x[1])), np.exp(-2 * x[3])
        beta = alpha * mean_p / (density_scale * np.exp(x[2]))
        ratio = expit(x[4]) if falling else None
        return Population(mean_p * concentration, (1 - mean_p) * concentration, alpha, beta, ratio)

    guess: list[Any] = [np.zeros_like(catches.area), 1.0]

    def loss(x: np.ndarray) -> float:
        found = marginal(catches, population(x), guess[0], guess[1], nodes=31)
        guess[:] = found[1:]
        mean = np.exp(x[2]) / expit(x[0])
        prior = 2 * np.log(mean) + x[3] - mean * (1 + np.exp(x[3]))
        prior += np.log(expit(x[[0, 1, 4]])) @ [1.5, 1, 3] + np.log(expit(-x[[0, 1, 4]])) @ [
            1.5,
            1,
            1,
        ]
        return -float(found.log_value.sum() + prior) / len(catches.area)

    typical = np.mean((catches.caught - catches.caught_later + 0.5) / catches.area)
    first = float(np.log(typical / density_scale))
    bounds = [(-4, 4), (-4, 4), (first - 5, first + 5), (-4, 4), (-4, 5)]
    options = {"eps": 1e-4, "maxiter": 40, "ftol": 1e-6}
    best = minimize(loss, [0, -1, first, 0, 1], method="L-BFGS-B", bounds=bounds, options=options)
    return population(best.x)
