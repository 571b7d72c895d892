"""Where the hierarchical sampler starts and is centred. This sets its speed, not its answer."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, softmax

from fishcount.inference.fit import StanData
from fishcount.methods.removal.fit.likelihood import Catches, Population, log_chances, marginal

CHAIN_STARTS = 4
_STEP = 0.02
_CONCENTRATION = 12.0
"""A middling a + b, since a tight prior would hide what each site says for itself."""


def centre_sampler(
    catches: Catches, density_scale: float, falling: bool, index_slope: float, counted: int
) -> tuple[dict[str, np.ndarray], list[StanData]]:
    """Stan data for the sampler's coordinates, and starting values that differ between chains.

    `counted` is the number of sites whose index is used and above zero.
    """
    (logit_p, logit_r), capture_spread = common_capture(catches, falling)
    p, ratio = expit(logit_p), expit(logit_r) if falling else None
    mean, cv = _density_moments(catches, share_caught(catches, logit_p, ratio), density_scale)
    a, b = p * _CONCENTRATION, (1 - p) * _CONCENTRATION
    evidence = _site_evidence(catches, Population(a, b, cv**-2, cv**-2 / mean, ratio))

    sites, fish = len(catches.area), catches.caught.sum() + 1
    informative = np.sum(1 / (1 + a * b / (a + b) / evidence["precision"]))
    spread = np.minimum(
        [
            np.hypot(capture_spread[0], 0.5 / np.sqrt(sites)),
            1.5 / np.sqrt(informative),
            np.sqrt(cv**2 / sites + 1 / fish),
            np.sqrt(0.6 / sites + 1 / fish),
            capture_spread[1],
            *np.array([0.5, 4]) / np.sqrt(max(counted, 1)),
        ],
        1,
    )
    centre = np.array(
        [logit_p, -0.8, np.log(mean * p), np.log(cv), logit_r, np.log(index_slope), 0]
    )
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
                "z_capture": rng.uniform(-1.5, 1.5, sites),
                "z_density": rng.uniform(-1.5, 1.5, counted),
            }
        )
    means = {"centre": centre[[0, 2]], "own_variance": np.array([capture_spread[0] ** 2, 1 / fish])}
    return {"spread": spread, **means, **evidence}, inits


def share_caught(catches: Catches, logit_p: Any, ratio: Any) -> np.ndarray:
    _, first, later = log_chances(logit_p, ratio)
    return -np.expm1(first + (catches.passes - 1) * later)


def common_capture(catches: Catches, falling: bool) -> tuple[np.ndarray, np.ndarray]:
    """The means and sds of logit p and logit r if all sites shared them, on a narrowing grid."""
    centre, spread = np.array([0.0, 1.0]), np.array([1.3, 1.3])
    steps = np.linspace(-3, 3, 13)
    offsets = np.stack(np.meshgrid(steps, steps if falling else [0.0])).reshape(2, -1, 1)
    for _ in range(4):
        logit_p, logit_r = grid = centre[:, None, None] + spread[:, None, None] * offsets
        ratio = expit(logit_r) if falling else None
        logs = catches.log_shares(*log_chances(logit_p, ratio))
        logs = logs - catches.caught * np.log(share_caught(catches, logit_p, ratio))
        logs = logs.sum(axis=1, keepdims=True) + 1.5 * (log_expit(logit_p) + log_expit(-logit_p))
        if falling:
            logs += (3 + catches.caught_later.sum()) * log_expit(logit_r) + log_expit(-logit_r)
        weights = softmax(logs.ravel())
        centre = grid[..., 0] @ weights
        found = np.sqrt((grid[..., 0] - centre[:, None]) ** 2 @ weights)
        spread = np.maximum(found, spread / 3)  # a peak on one node is known only that well
    return centre, spread


def _density_moments(catches: Catches, share: np.ndarray, scale: float) -> tuple[float, float]:
    """The mean and CV of density, less the Poisson scatter."""
    swept = catches.area * share
    density = (catches.caught + 0.5 / len(swept)) / swept
    mean = density.mean()
    excess = (density.var() - np.mean(density / swept)) / mean**2
    prior_sites = 1 + len(swept) / (1 + catches.caught.sum())
    squared = (len(swept) * max(excess, 0.01) + prior_sites) / (len(swept) + prior_sites)
    return min(float(mean), 100 * scale), float(np.sqrt(squared))


def _site_evidence(catches: Catches, working: Population) -> dict[str, np.ndarray]:
    """Each site's likelihood of logit p as a normal: its posterior, less the prior's part."""
    a, b, ratio = working.a, working.b, working.later_pass_ratio
    prior_mean, prior_precision = np.log(a / b), a * b / (a + b)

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
