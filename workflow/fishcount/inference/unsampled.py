"""The fish, or redds, in the water that was not sampled."""

import numpy as np

_LARGEST_POISSON_MEAN = 1e15


def poisson(expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Whole counts. A wild draw of a poorly known model must not overflow the generator."""
    return rng.poisson(np.minimum(expected, _LARGEST_POISSON_MEAN))


def unsampled_count(mean: np.ndarray, variance: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A count for each draw of the mean and variance of the reaches' summed expectations.

    Each reach's density is a gamma, and their sum is taken as the gamma with the same moments.
    """
    scale = np.maximum(variance, 1e-300) / np.maximum(mean, 1e-150)
    return poisson(rng.gamma(mean / scale, scale), rng)


def with_heavier_tails(
    mean: np.ndarray, cv: np.ndarray, reaches: int, rng: np.random.Generator, seen: float = 0
) -> np.ndarray:
    """Draws of a gamma model's mean density, with the doubt that a few rich reaches would add.

    A small sample cannot tell a gamma from a lognormal, whose squared CV would be larger by about
    cv^4. `seen` is the sampled reaches' own squared CV, which counts if it is larger still.
    """
    fitted = float(np.median(cv)) ** 2
    excess = max(min(fitted**2, fitted), seen - fitted)
    return mean * rng.lognormal(0, np.sqrt(excess / max(reaches, 1)), mean.shape)


def pieces(size: np.ndarray, sampled_size: np.ndarray) -> np.ndarray:
    """How many reaches like the sampled ones each size holds, and at least one.

    The sample shows how density varies between reaches of its own size. A long stretch is several
    of those, whose highs and lows partly cancel.
    """
    return np.maximum(size * sampled_size.sum() / np.sum(sampled_size**2), 1)
