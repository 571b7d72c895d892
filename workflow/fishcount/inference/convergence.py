"""Rank-normalised R-hat and bulk ESS (Vehtari et al. 2021), for many quantities at once.

They equal ArviZ's, which a test holds. ArviZ takes one quantity at a time, and that cost more
than the sampling in studies with many sites.
"""

from functools import cache
from statistics import NormalDist

import numpy as np

BLOCK = 50
"""How many quantities to pass at once: the work takes many times their memory."""


def rhat_and_ess(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rank-normalised split R-hat and bulk ESS (Vehtari and others 2021) of each column.

    The draws are (chain, draw, column). A column that is constant or not finite gets NaN.
    """
    half = columns.shape[1] // 2
    chains = np.moveaxis(columns, 2, 0).astype(float)
    split = np.concatenate([chains[:, :, :half], chains[:, :, -half:]], axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        bulk, median = _normal_scores(split)
        tails, _ = _normal_scores(np.abs(split - median[:, None, None]))
        found = np.array([np.fmax(_rhat(bulk), _rhat(tails)), _ess(bulk)])
    found[:, ~np.isfinite(split).all(axis=(1, 2))] = np.nan
    return found[0], found[1]


def _normal_scores(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each draw as the normal quantile of its rank, ties sharing their mean rank; and medians."""
    flat = draws.reshape(len(draws), -1)
    size, order = flat.shape[1], np.argsort(flat, axis=1)
    ordered = np.take_along_axis(flat, order, axis=1)
    place, is_new = np.arange(size), np.ones((len(flat), size + 1), dtype=bool)
    is_new[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
    first = np.maximum.accumulate(np.where(is_new[:, :-1], place, 0), axis=1)
    last = np.minimum.accumulate(np.where(is_new[:, 1:], place, size)[:, ::-1], axis=1)[:, ::-1]
    scores = np.empty_like(flat)
    np.put_along_axis(scores, order, _quantiles(size)[first + last], axis=1)
    return scores.reshape(draws.shape), ordered[:, [(size - 1) // 2, size // 2]].mean(axis=1)


@cache
def _quantiles(size: int) -> np.ndarray:
    """The normal scores of the ranks 1, 1.5, 2, ..., size."""
    shares = (np.arange(2 * size - 1) / 2 + 1 - 3 / 8) / (size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))


def _rhat(draws: np.ndarray) -> np.ndarray:
    n = draws.shape[2]
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt((n - 1) / n + draws.mean(axis=2).var(axis=1, ddof=1) / within)


def _ess(draws: np.ndarray) -> np.ndarray:
    """The effective sample size, by Geyer's (1992) initial monotone sequence."""
    count, chains, n = draws.shape
    means = draws.mean(axis=2)
    spectrum = np.fft.rfft(draws - means[:, :, None], 2 * n)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1))[:, :n] / n
    within, overall = covariance[:, :1] * n / (n - 1), covariance[:, 0] + means.var(axis=1, ddof=1)
    correlation = 1 - (within - covariance) / overall[:, None]
    correlation[:, 0] = 1
    pairs = correlation[:, : (n - 1) // 2 * 2].reshape(count, -1, 2).sum(axis=2)[:, :-1]
    positive = np.logical_and.accumulate(pairs > 0, axis=1)
    next_even = correlation[np.arange(count), 2 * positive.sum(axis=1)]
    tau = 2 * (np.minimum.accumulate(pairs, axis=1) * positive).sum(axis=1) - 1
    return chains * n / np.maximum(tau + np.maximum(next_even, 0), 1 / np.log10(chains * n))
