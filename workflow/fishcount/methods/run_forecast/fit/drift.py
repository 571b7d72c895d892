"""A regression whose coefficients drift: the normal-inverse-gamma recursion with discounting.

y ~ Normal(x . coefficients, variance), coefficients ~ Normal(mean, variance / precision), and
variance ~ InverseGamma(count / 2, residual / 2). Leading axes hold independent regressions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class StudentT(NamedTuple):
    centre: np.ndarray
    scale: np.ndarray
    freedom: np.ndarray


@dataclass(frozen=True)
class Belief:
    """A normal-inverse-gamma distribution of the coefficients and the error variance.

    It is held in natural parameters, so an observation adds to it and discounting averages it.
    """

    precision: np.ndarray
    pull: np.ndarray
    """precision @ mean"""
    squares: np.ndarray
    """residual + mean @ precision @ mean"""
    count: np.ndarray

    @classmethod
    def prior(cls, mean: np.ndarray, precision: np.ndarray, sd: float, count: float) -> "Belief":
        """Independent coefficients, and an error of about `sd` that is worth `count` years."""
        squares = count * sd**2 + precision @ mean**2
        return cls(np.diag(precision), precision * mean, np.array(squares), np.array(count))

    @cached_property
    def mean(self) -> np.ndarray:
        return np.linalg.solve(self.precision, self.pull[..., None])[..., 0]

    @property
    def variance(self) -> np.ndarray:
        return (self.squares - (self.mean * self.pull).sum(axis=-1)) / self.count

    def predict(self, x: np.ndarray) -> StudentT:
        leverage = (x * np.linalg.solve(self.precision, x[..., None])[..., 0]).sum(axis=-1)
        scale = np.sqrt(self.variance * (1 + leverage))
        return StudentT((x * self.mean).sum(axis=-1), scale, self.count + np.zeros_like(scale))

    def updated(self, x: np.ndarray, y: np.ndarray, weight: np.ndarray | float = 1.0) -> "Belief":
        """The posterior after y, whose error variance is divided by `weight`.

        A NaN changes nothing.
        """
        seen = np.isfinite(y)
        weight, y = seen * weight, np.where(seen, y, 0)
        weighted = weight[..., None] * x
        return Belief(
            self.precision + weighted[..., :, None] * x[..., None, :],
            self.pull + weighted * y[..., None],
            self.squares + weight * y**2,
            self.count + seen,
        )

    def aged(self, discount: float, prior: "Belief") -> "Belief":
        """The belief a year later, discounted toward the prior.

        So a predictor that never varies does no harm.
        """

        def fade(now: np.ndarray, first: np.ndarray) -> np.ndarray:
            return discount * now + (1 - discount) * first

        return Belief(
            fade(self.precision, prior.precision),
            fade(self.pull, prior.pull),
            fade(self.squares, prior.squares),
            fade(self.count, prior.count),
        )
