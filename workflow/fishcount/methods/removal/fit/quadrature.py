"""Many one-dimensional integrals at once, each with nodes that follow its own peak."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_MAX_ROUNDS = 30


class Integral(NamedTuple):
    log_value: np.ndarray
    mean: np.ndarray
    sd: np.ndarray


def integrate(
    log_integrand: Callable[[np.ndarray], np.ndarray],
    centre: np.ndarray,
    width: np.ndarray,
    nodes: int = 21,
) -> Integral:
    """Integrals over the real line, from a guess at the mean and sd of each integrand.

    The integrand is given its nodes along a new first axis. They spread out as sinh does, so that
    the trapezoid rule reaches long tails, and are moved until they sit on the peak.
    """
    centre, width = np.broadcast_arrays(centre, width)
    reach = 3.2 if nodes > 15 else 2.4  # 18 or 8 sd
    steps, step = np.linspace(-reach, reach, nodes, retstep=True)
    steps = steps.reshape(-1, *[1] * centre.ndim)
    offsets, spacing = 1.5 * np.sinh(steps), 1.5 * np.cosh(steps) * step
    for _ in range(_MAX_ROUNDS):
        logs = log_integrand(centre + width * offsets)
        peak = logs.max(axis=0)
        weights = np.exp(logs - peak) * spacing
        mass = weights.sum(axis=0)
        shift = np.tensordot(offsets.ravel(), weights, 1) / mass
        variance = np.tensordot(offsets.ravel() ** 2, weights, 1) / mass - shift**2
        # A peak that fell on one node is known only to within the gap between nodes.
        spread = np.sqrt(np.maximum(variance, (step * np.hypot(1.5, shift) / 3) ** 2))
        found = Integral(peak + np.log(mass * width), centre + width * shift, width * spread)
        if np.all((abs(shift) < 1) & (spread > 0.6) & (spread < 1.6)):
            break
        centre, width = found.mean, found.sd
    return found
