"""The years' deviations from the curve: a stationary AR(1) series, with gaps."""

import numpy as np

from fishcount.inference.fit import Arrays


def _steps(
    sd: np.ndarray | float, autocorrelation: np.ndarray | float, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each year, the share of the last deviation that is carried, and the variance added."""
    carried = np.asarray(autocorrelation)[..., None] ** np.r_[1, gaps]
    carried[..., 0] = 0
    return carried, np.asarray(sd)[..., None] ** 2 * (1 - carried**2)


def draw(
    sd: np.ndarray | float,
    autocorrelation: np.ndarray | float,
    gaps: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """A new series for each draw of the parameters. The last axis is the years'."""
    carried, variance = _steps(sd, autocorrelation, gaps)
    series = rng.normal(0, np.sqrt(variance))
    for year in range(1, len(gaps) + 1):
        series[..., year] += carried[..., year] * series[..., year - 1]
    return series


def given_neighbours(posterior: Arrays, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and precision of each year's deviation, given those of all the other years."""
    carried, variance = _steps(posterior["year_sd"], posterior["autocorrelation"], gaps)
    deviation, link = posterior["deviation"], (carried / variance)[..., 1:]
    precision, pull = 1 / variance, np.zeros(deviation.shape)
    precision[..., :-1] += link * carried[..., 1:]
    pull[..., 1:] += link * deviation[..., :-1]
    pull[..., :-1] += link * deviation[..., 1:]
    return pull / precision, precision
