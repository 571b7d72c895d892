"""The normal-inverse-gamma prior that carries one fit's posterior into the next."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True)
class NormalInverseGamma:
    """variance ~ InvGamma(alpha, beta) and mean ~ Normal(mu0, variance / n0)."""

    mu0: float
    n0: float
    alpha: float
    beta: float

    @classmethod
    def from_draws(cls, mean: np.ndarray, variance: np.ndarray) -> Self:
        """The distribution with the same first two moments as the draws."""
        expected = float(np.mean(variance))
        ratio = expected**2 / float(np.var(variance, ddof=1))
        return cls(
            mu0=float(np.mean(mean)),
            n0=expected / float(np.var(mean, ddof=1)),
            alpha=2 + ratio,
            beta=expected * (1 + ratio),
        )

    def updated(self, draws: np.ndarray) -> Self:
        """The distribution after one more value, which is known only through posterior draws."""
        n0, alpha = self.n0 + 1, self.alpha + 0.5
        beta = self.beta + self.n0 / n0 * float(np.mean((draws - self.mu0) ** 2)) / 2
        # The doubt about the value leaves the mean less sure than n0 exact values would.
        variance = beta / (alpha - 1)
        variance_of_mean = variance / n0 + float(np.var(draws)) / n0**2
        mu0 = self.mu0 + (float(np.mean(draws)) - self.mu0) / n0
        return replace(self, mu0=mu0, n0=variance / variance_of_mean, alpha=alpha, beta=beta)

    def retaining(self, share: float) -> Self:
        """The same two means, resting on `share` of the information."""
        alpha = 2 + share * (self.alpha - 2)
        expected_variance = self.beta / (self.alpha - 1)
        return replace(self, n0=share * self.n0, alpha=alpha, beta=expected_variance * (alpha - 1))

    def draw(
        self, size: int, rng: np.random.Generator, max_variance: float = np.inf
    ) -> tuple[np.ndarray, np.ndarray]:
        """Draws of the mean and of the variance, which is truncated at `max_variance`."""
        from scipy.special import gammaincc, gammainccinv

        below = gammaincc(self.alpha, self.beta / max_variance)
        variance = self.beta / gammainccinv(self.alpha, below * rng.uniform(size=size))
        return rng.normal(self.mu0, np.sqrt(variance / self.n0)), variance
