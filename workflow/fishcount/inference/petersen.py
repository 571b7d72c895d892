"""The Petersen estimate of a closed population, and its extensions to several samples.

Each function takes, for each sample, the marked fish at large, the catch and the recaptures.
The formulas are those of Seber (1982) and Krebs (1989).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

TAIL = 0.025


class Classical(NamedTuple):
    """An estimate with its standard error and 95% limits. Any of them may be NaN."""

    mean: float
    sd: float = np.nan
    low: float = np.nan
    high: float = np.nan


def chapman(marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray) -> Classical:
    m, c, r = marked[-1], caught[-1], recaptured[-1]
    variance = (m + 1) * (c + 1) * max(m - r, 0) * (c - r) / ((r + 1) ** 2 * (r + 2))
    return Classical((m + 1) * (c + 1) / (r + 1) - 1, np.sqrt(variance))


def schnabel(marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray) -> Classical:
    """Schnabel's estimate, with exact Poisson limits from the number of recaptures."""
    chances, r = caught @ marked, recaptured.sum()
    if not chances:
        return Classical(np.nan)
    most, fewest = special.gammaincinv([r + 1, r], [1 - TAIL, TAIL])
    return Classical(chances / (r + 1), low=chances / most, high=chances / fewest)


def schumacher_eschmeyer(
    marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray
) -> Classical:
    """Schumacher and Eschmeyer's estimate, with a t interval.

    1 / N is the slope of R / C on M, through the origin.
    """
    squares, products = caught @ marked**2, recaptured @ marked
    if not products:
        return Classical(np.nan)
    slope, freedom = products / squares, np.count_nonzero(caught * marked) - 1
    residual = np.sum(recaptured**2 / np.maximum(caught, 1)) - slope * products
    if freedom < 1 or residual < 1e-9:
        return Classical(1 / slope)
    reach = special.stdtrit(freedom, 1 - TAIL) * np.sqrt(residual / freedom / squares)
    high = 1 / (slope - reach) if slope > reach else np.nan
    return Classical(1 / slope, low=1 / (slope + reach), high=high)
