"""What each family means: its link, mean, spread, likelihood and simulator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fishcount.methods.regression.fit import tweedie
from fishcount.methods.regression.settings import Family

_LARGEST_RATE = 1e15
_LARGEST_LOG = 300


@dataclass(frozen=True)
class Response:
    """The distribution of the response. The arrays broadcast against each other."""

    family: Family
    linear: np.ndarray
    """The polynomial and all that is added to it, on the scale of the link."""
    spread: np.ndarray | float = 1.0
    """Sigma, the negative binomial's dispersion, or the Tweedie's phi."""
    trials: np.ndarray | float = 1.0
    power: np.ndarray | float = 1.5
    """A Tweedie's variance is phi times the mean to this power."""

    def shifted(self, by: np.ndarray | float) -> "Response":
        return replace(self, linear=self.linear + by)

    def mean(self) -> np.ndarray:
        """The expected response; for a binomial, the expected proportion."""
        if self.family == "gaussian":
            return self.linear
        if self.family == "binomial":
            return special.expit(self.linear)
        if self.family == "lognormal":
            return np.exp(self.linear + np.square(self.spread) / 2)
        return self._rate

    @cached_property
    def _rate(self) -> np.ndarray:
        return np.exp(np.minimum(self.linear, _LARGEST_LOG))

    @cached_property
    def _excess(self) -> np.ndarray | float:
        """Under a log link, the variance over the mean."""
        if self.family == "tweedie":
            return self.spread * np.exp((self.power - 1) * self.linear.clip(-_LARGEST_LOG))
        return 1 + self._rate / self.spread if self.family == "negative_binomial" else 1.0

    def residual(self, y: np.ndarray) -> np.ndarray:
        """The residuals in standard deviations. For a lognormal they are on the log scale."""
        if self.family in ("gaussian", "lognormal"):
            return ((y if self.family == "gaussian" else np.log(y)) - self.linear) / self.spread
        if self.family == "binomial":
            mean, variance = self.mean() * self.trials, self.information()
        else:
            mean, variance = self._rate, self._rate * self._excess
        return (y - mean) / np.sqrt(np.maximum(variance, 1e-100))

    def information(self) -> np.ndarray:
        """The precision with which a row is expected to measure `linear`."""
        if self.family in ("gaussian", "lognormal"):
            return np.ones_like(self.linear) / np.square(self.spread)
        if self.family == "binomial":
            return self.trials * self.mean() * special.expit(-self.linear)
        return self._rate / self._excess

    def score(self, y: np.ndarray) -> np.ndarray:
        """The slope of the log likelihood along `linear`."""
        if self.family in ("gaussian", "lognormal"):
            return self.residual(y) / self.spread
        if self.family == "binomial":
            return y - self.mean() * self.trials
        return (y - self._rate) / self._excess

    def curvature(self, y: np.ndarray) -> np.ndarray:
        """Minus the second derivative of the log likelihood along `linear`."""
        if self.family == "negative_binomial":
            return self._rate * (1 + y / self.spread) / np.square(self._excess)
        if self.family == "tweedie":
            return ((self.power - 1) * y + (2 - self.power) * self._rate) / self._excess
        return self.information()

    def log_likelihood(self, y: np.ndarray) -> np.ndarray:
        """The log density of the response itself, with every constant, so that families compare."""
        return self.log_kernel(y) + (y > 0) * self._constant_at(np.where(y > 0, y, 1))

    def log_kernel(self, y: np.ndarray) -> np.ndarray:
        """The log density, but for `log_constant`."""
        if self.family in ("gaussian", "lognormal"):
            jacobian = np.log(y) if self.family == "lognormal" else 0
            return (
                -(self.residual(y) ** 2) / 2 - np.log(self.spread * np.sqrt(2 * np.pi)) - jacobian
            )
        if self.family == "poisson":
            return y * self.linear - self._rate - special.gammaln(y + 1)
        if self.family == "negative_binomial":
            return y * self.linear - (y + self.spread) * np.log1p(self._rate / self.spread)
        if self.family == "tweedie":
            return -(y / (self.power - 1) + self._rate / (2 - self.power)) / self._excess
        rest = self.trials - y
        ways = -np.log1p(self.trials) - special.betaln(y + 1, rest + 1)
        return ways + y * special.log_expit(self.linear) + rest * special.log_expit(-self.linear)

    def log_constant(self, y: np.ndarray, group: np.ndarray) -> np.ndarray | float:
        """The costly part of the log density, which ignores `linear`, summed in groups from 0."""
        if self.family not in ("negative_binomial", "tweedie"):
            return 0.0
        value, frequency = tally(self.family, y, group)
        return self._constant_at(value) @ frequency

    def _constant_at(self, y: np.ndarray) -> np.ndarray:
        """For responses above zero. At zero it is nothing."""
        if self.family == "tweedie":
            return tweedie.log_series(y, self.spread, self.power)
        if self.family == "negative_binomial":
            return -np.log(y) - special.betaln(y, self.spread) - y * np.log(self.spread)
        return np.zeros(np.shape(y))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        if self.family == "gaussian":
            return rng.normal(self.linear, self.spread)
        if self.family == "lognormal":
            return rng.lognormal(self.linear, self.spread)
        if self.family == "binomial":
            return rng.binomial(np.asarray(self.trials, dtype=np.int64), self.mean())
        rate = self._rate
        if self.family == "tweedie":
            shoals = rng.poisson(np.minimum(self.information() / (2 - self.power), _LARGEST_RATE))
            shape = (2 - self.power) / (self.power - 1)
            return rng.gamma(shoals * shape, (self.power - 1) * self._excess)
        if self.family == "negative_binomial":
            rate = rng.gamma(self.spread, rate / self.spread)
        return rng.poisson(np.minimum(rate, _LARGEST_RATE))


def tally(family: Family, y: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The responses above zero, and how often each group has each, as (value, group).

    With none, it lists 1, which no group has.
    """
    caught = y > 0
    value, place = np.unique(y[caught] if caught.any() else 1.0, return_inverse=True)
    frequency = np.zeros((len(value), group.max() + 1))
    np.add.at(frequency, (place.ravel()[: caught.sum()], group[caught]), 1)
    if family != "tweedie":
        return value, frequency
    value, weights = tweedie.tally(value)
    return value, weights.T @ frequency
