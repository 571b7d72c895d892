"""What each family means: its link, mean, spread, likelihood and simulator."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fishcount.methods.regression.settings import Family

_LARGEST_RATE = 1e15


@dataclass(frozen=True)
class Response:
    """The distribution of the response. The arrays broadcast against each other."""

    family: Family
    linear: np.ndarray
    """The polynomial and all that is added to it, on the scale of the link."""
    spread: np.ndarray | float = 1.0
    """Sigma, or the negative binomial's dispersion."""
    trials: np.ndarray | float = 1.0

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
        return np.exp(self.linear)

    def residual(self, y: np.ndarray) -> np.ndarray:
        """The residuals in standard deviations. For a lognormal they are on the log scale."""
        if self.family in ("gaussian", "lognormal"):
            return ((y if self.family == "gaussian" else np.log(y)) - self.linear) / self.spread
        mean = variance = self.mean()
        if self.family == "binomial":
            mean = mean * self.trials
            variance = mean * special.expit(-self.linear)
        elif self.family == "negative_binomial":
            variance = mean + mean**2 / self.spread
        return (y - mean) / np.sqrt(np.maximum(variance, 1e-100))

    def information(self) -> np.ndarray:
        """The precision with which a row is expected to measure `linear`."""
        if self.family in ("gaussian", "lognormal"):
            return np.ones_like(self.linear) / np.square(self.spread)
        mean = self.mean()
        if self.family == "binomial":
            return self.trials * mean * special.expit(-self.linear)
        return mean if self.family == "poisson" else mean / (1 + mean / self.spread)

    def score(self, y: np.ndarray) -> np.ndarray:
        """The slope of the log likelihood along `linear`."""
        return self.residual(y) * np.sqrt(self.information())

    def curvature(self, y: np.ndarray) -> np.ndarray:
        """Minus the second derivative of the log likelihood along `linear`."""
        if self.family != "negative_binomial":
            return self.information()
        return self.information() * (y + self.spread) / (self.mean() + self.spread)

    def log_likelihood(self, y: np.ndarray) -> np.ndarray:
        """The log density of the response itself, with every constant, so that families compare."""
        if self.family in ("gaussian", "lognormal"):
            jacobian = np.log(y) if self.family == "lognormal" else 0
            return (
                -(self.residual(y) ** 2) / 2 - np.log(self.spread * np.sqrt(2 * np.pi)) - jacobian
            )
        if self.family == "poisson":
            return y * self.linear - np.exp(self.linear) - special.gammaln(y + 1)
        # Both are a binomial coefficient times p^y (1 - p)^rest.
        if self.family == "binomial":
            log_odds, rest = self.linear, self.trials - y
            ways = -np.log1p(self.trials) - special.betaln(y + 1, rest + 1)
        else:
            log_odds, rest = self.linear - np.log(self.spread), np.asarray(self.spread)
            ways = -np.log(y + rest) - special.betaln(y + 1, rest)
        return ways + y * special.log_expit(log_odds) + rest * special.log_expit(-log_odds)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        if self.family == "gaussian":
            return rng.normal(self.linear, self.spread)
        if self.family == "lognormal":
            return rng.lognormal(self.linear, self.spread)
        if self.family == "binomial":
            return rng.binomial(np.asarray(self.trials, dtype=np.int64), self.mean())
        rate = self.mean()
        if self.family == "negative_binomial":
            rate = rng.gamma(self.spread, rate / self.spread)
        return rng.poisson(np.minimum(rate, _LARGEST_RATE))
