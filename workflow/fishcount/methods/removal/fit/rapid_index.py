"""What a rapid index says of density, for each posterior draw of the calibration."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln

from fishcount.inference.fit import Arrays
from fishcount.methods.removal.fit.likelihood import Population
from fishcount.methods.removal.fit.quadrature import Integral, integrate

_CELL_EDGES = np.linspace(-8, 5, 81)
"""In standard deviations of log density, whose lower tail is the longer."""


@dataclass(frozen=True)
class Calibration:
    """index ~ NegBinomial(size x density, phi). Arrays are (draw, 1).

    As a function of density this is exp(-rate density) times the rising factorial
    Gamma(index + size density) / Gamma(size density), which is 1 for an index of zero.
    """

    population: Population
    size: np.ndarray
    phi: np.ndarray

    @classmethod
    def from_posterior(cls, posterior: Arrays) -> Self:
        slope, phi = (posterior[name].reshape(-1, 1) for name in ("index_slope", "index_phi"))
        return cls(Population.from_posterior(posterior), slope * phi / (1 - phi), phi)

    @property
    def rate(self) -> np.ndarray:
        return -self.size * np.log(self.phi)

    def draw_density(self, index: float, sites: int, rng: np.random.Generator) -> np.ndarray:
        """(draw, site) densities of unfished sites that all have this index."""
        draws = len(self.phi)
        if index == 0:
            scale = 1 / (self.population.beta + self.rate)
            return rng.gamma(self.population.alpha, scale, (draws, sites))
        _, mean, sd = self._integral(index)
        middles = (_CELL_EDGES[1:] + _CELL_EDGES[:-1]) / 2
        logs = self._log_kernel(index, mean + sd * middles)
        below = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
        below = np.column_stack([np.zeros(draws), below / below[:, -1:]])
        # Stacking the draws' distribution functions end to end inverts them all in one call.
        row = np.arange(draws)[:, None]
        chosen = row + rng.uniform(size=(draws, sites))
        standard = np.interp(chosen, (row + below).ravel(), np.tile(_CELL_EDGES, draws))
        return np.exp(mean + sd * standard)

    def log_normaliser(self, index: float) -> np.ndarray:
        """The integral over density of its prior kernel times this index's likelihood."""
        if index == 0:
            alpha = self.population.alpha
            return gammaln(alpha) - alpha * np.log(self.population.beta + self.rate)
        return self._integral(index).log_value

    def given_index(self, index: float, log_density: np.ndarray) -> tuple[Population, np.ndarray]:
        """A gamma, and the log of a factor, whose product is that integrand near `log_density`.

        This keeps density conjugate. It is exact for an index of 0 or 1, and otherwise at the three
        Gauss-Hermite points of the draws given.
        """
        power, tilt, constant = np.zeros((3, *self.phi.shape))
        if index > 0:
            centre, reach = log_density.mean(), np.sqrt(3) * log_density.std()
            low, middle, high = (self._rising(index, centre + d) for d in (-reach, 0, reach))
            tilt = (low - 2 * middle + high) / (2 * np.exp(centre) * (np.cosh(reach) - 1))
            tilt = np.minimum(tilt, self.rate)  # or the gamma's rate could turn negative
            power = ((high - low) / 2 - tilt * np.exp(centre) * np.sinh(reach)) / reach
            constant = middle - power * centre - tilt * np.exp(centre)
        alpha, beta = self.population.alpha + power, self.population.beta + self.rate - tilt
        factor = constant + gammaln(alpha) - alpha * np.log(beta)
        return replace(self.population, alpha=alpha, beta=beta), factor

    def _rising(self, index: float, log_density: np.ndarray) -> np.ndarray:
        size = self.size * np.exp(log_density)
        return gammaln(index + size) - gammaln(1 + size) + np.log(self.size) + log_density

    def _log_kernel(self, index: float, log_density: np.ndarray) -> np.ndarray:
        rate = self.population.beta + self.rate
        prior = self.population.alpha * log_density - rate * np.exp(log_density)
        return prior + self._rising(index, log_density)

    def _integral(self, index: float) -> Integral:
        worth = -np.log(self.phi) * self.phi / (1 - self.phi)
        shape = self.population.alpha + 1 + worth * (index - 1)
        centre = np.log(shape / (self.population.beta + self.rate))
        return integrate(lambda nodes: self._log_kernel(index, nodes), centre, shape**-0.5)
