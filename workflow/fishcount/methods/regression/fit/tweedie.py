"""The Tweedie density's series over the number of shoals, and a tally that makes it cheap."""

import numpy as np
from scipy import special

LEAST_POWER, MOST_POWER = 1.1, 1.9
_EVERY_TERM, _GROWTH = 10, 0.035
_MOST_TERMS = 400
_MOST_VALUES = 48


def series_terms(y: np.ndarray, phi: np.ndarray | float, power: np.ndarray | float) -> np.ndarray:
    """Numbers of shoals, and the log of how many whole numbers each stands for, as two rows.

    They reach well past the largest catch's. A term's neighbours differ ever less as the number
    grows, so beyond the first few the sum is taken in growing steps, as an integral.
    """
    likeliest = np.max(np.max(y) ** (2 - power) / (phi * (2 - power)))
    place = np.arange(1.0, _MOST_TERMS)
    beyond = np.maximum(place - _EVERY_TERM, 0)
    shoals, step = place + _GROWTH * beyond**2, 1 + 2 * _GROWTH * beyond
    return np.array([shoals, np.log(step)])[:, shoals <= 2 * likeliest + 25]


def log_series(y: np.ndarray, phi: np.ndarray | float, power: np.ndarray | float) -> np.ndarray:
    """The part of the log density of catches above zero that does not depend on the mean."""
    shoals, log_step = series_terms(y, phi, power)
    shape = np.asarray((2 - power) / (power - 1))
    z = shape * np.log(y / (phi * (power - 1))) - np.log(phi * (2 - power))
    total = np.full(z.shape, -np.inf)
    for j, step in zip(shoals, log_step, strict=True):
        term = j * z + (step - special.gammaln(j + 1) - special.gammaln(j * shape))
        total = np.logaddexp(total, term)
    return total - np.log(y)


def tally(distinct: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few catches, and weights (catch, few) that interpolate a smooth function from those.

    Weights seldom repeat as counts do, so without this the series would be summed for every row.
    """
    if len(distinct) <= _MOST_VALUES:
        return distinct, np.eye(len(distinct))
    from scipy.interpolate import CubicSpline  # slow to import

    logs = np.linspace(np.log(distinct[0]), np.log(distinct[-1]), _MOST_VALUES)
    return np.exp(logs), CubicSpline(logs, np.eye(_MOST_VALUES))(np.log(distinct))
