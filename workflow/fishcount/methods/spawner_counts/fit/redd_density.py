"""Redds for each metre of a river, and how much its reaches differ, from one season's counts.

    count[reach] ~ NegBinomial(mean density[river] exposure[reach], shape 1 / cv^2)
    log density[river] ~ Normal(centre, sd)

With only three shared unknowns, the posterior is worked out on a grid and needs no sampler.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

_LOG_DENSITIES, _STEP = np.linspace(-7, 4, 221, retstep=True)
"""About the log of the density of all the walked reaches."""
_CVS = np.geomspace(0.1, 5, 24)
_RIVER_SDS = np.linspace(0.1, 2.5, 13)


class ReddDensity(NamedTuple):
    density: np.ndarray
    """(draw, river)"""
    cv: np.ndarray


def draw(
    count: np.ndarray,
    exposure: np.ndarray,
    river: np.ndarray,
    rivers: int,
    size: int,
    rng: np.random.Generator,
) -> ReddDensity:
    """Posterior draws. `exposure` is each reach's size times the share of its redds that is seen.

    `river` numbers each reach's river from 0. A river with no reach is drawn like the others.
    """
    log_density = np.log((count.sum() + 0.5) / exposure.sum()) + _LOG_DENSITIES
    likelihoods = [
        _likelihood(count[river == own], exposure[river == own], log_density)
        for own in range(rivers)
    ]
    sds = _RIVER_SDS if rivers > 1 else np.array([_STEP / 10])
    apart = (log_density - log_density[:, None]) / sds[:, None, None]
    spread = softmax(-(apart**2) / 2, axis=2)  # (sd, centre, density)

    # sd ~ HalfNormal(1) and cv ~ LogNormal(0, 0.7). The centre's prior is flat, except that it
    # falls away as Jeffreys's does below one redd in all, so that no redds still give a limit.
    log_prior = np.minimum(log_density + np.log(exposure.sum()), 0)[:, None] / 2
    logs = log_prior - (np.log(_CVS) / 0.7) ** 2 / 2 - sds[:, None, None] ** 2 / 2
    for likelihood in likelihoods:
        logs = logs + np.log(spread @ likelihood + 1e-300)
    chosen = rng.choice(logs.size, size, p=softmax(logs).ravel())
    sd, centre, cv = np.unravel_index(chosen, logs.shape)

    places = [_one_of_each(spread[sd, centre] * own[:, cv].T, rng) for own in likelihoods]
    within_cell = rng.uniform(-_STEP / 2, _STEP / 2, (size, rivers))
    return ReddDensity(np.exp(log_density[np.transpose(places)] + within_cell), _CVS[cv])


def _likelihood(count: np.ndarray, exposure: np.ndarray, log_density: np.ndarray) -> np.ndarray:
    """One river's likelihood as (density, cv), scaled so that its peak is 1."""
    shape, count = _CVS**-2, count[:, None, None]
    odds = exposure[:, None, None] * np.exp(log_density)[:, None] / shape
    logs = gammaln(count + shape) - gammaln(shape) + count * np.log(odds)
    logs = np.sum(logs - (count + shape) * np.log1p(odds), axis=0)
    return np.exp(logs - logs.max())


def _one_of_each(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A column for each row, chosen in proportion to the row's weights."""
    below = weights.cumsum(axis=1)
    return np.sum(below < rng.uniform(size=(len(below), 1)) * below[:, -1:], axis=1)
