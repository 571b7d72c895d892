"""The removal model in numpy: a site's catches with its count, density and p integrated out."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from scipy.special import betaln, gammaln

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.removal.quadrature import Integral, integrate


@dataclass(frozen=True)
class Catches:
    """All that the likelihood needs of each site. The names are those of the Stan data."""

    area: np.ndarray
    passes: np.ndarray
    caught: np.ndarray
    caught_later: np.ndarray
    later_escapes: np.ndarray
    log_factorials: np.ndarray

    @classmethod
    def from_counts(cls, counts: np.ndarray, area: np.ndarray) -> Self:
        """`counts` is (site, pass), with NaN after a site's last pass."""
        filled = np.nan_to_num(counts)
        return cls(
            area=area,
            passes=np.isfinite(counts).sum(axis=1).astype(float),
            caught=filled.sum(axis=1),
            caught_later=filled[:, 1:].sum(axis=1),
            later_escapes=filled @ np.maximum(np.arange(counts.shape[1]) - 1, 0),
            log_factorials=gammaln(filled + 1).sum(axis=1),
        )

    @classmethod
    def from_spec(cls, spec: FitSpec) -> Self:
        known = spec.data | spec.extra
        return cls(**{f.name: np.asarray(known[f.name], dtype=float) for f in fields(cls)})

    def __getitem__(self, sites: Any) -> Self:
        return type(self)(**{name: values[sites] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Population:
    """p ~ Beta(a, b) and density ~ Gamma(alpha, beta). Arrays broadcast as (draw, site)."""

    a: Any
    b: Any
    alpha: Any
    beta: Any
    later_pass_ratio: Any = None
    """None where catchability is constant."""

    @classmethod
    def from_posterior(cls, posterior: Arrays) -> Self:
        def column(name: str) -> np.ndarray:
            return posterior[name].reshape(-1, 1)

        mean, mean_p = column("mean_density"), column("mean_capture_probability")
        concentration = np.exp(column("log_concentration"))
        alpha = (mean / column("sd_density")) ** 2
        ratio = column("later_pass_ratio") if "later_pass_ratio" in posterior else None
        return cls(mean_p * concentration, (1 - mean_p) * concentration, alpha, alpha / mean, ratio)

    @classmethod
    def independent(cls, density_scale: Any) -> Self:
        return cls(1.0, 1.0, 1.0, 1 / np.asarray(density_scale))


def log_chances(logit_p: np.ndarray, ratio: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log chance of capture in the first pass, of escaping it, and of escaping a later one."""
    log_p = np.minimum(logit_p, 0) - np.log1p(np.exp(-abs(logit_p)))
    first = log_p - logit_p
    return log_p, first, first if ratio is None else np.log1p(-ratio * np.exp(log_p))


def log_share_missed(logit_p: np.ndarray, ratio: Any, passes: np.ndarray) -> np.ndarray:
    _, first, later = log_chances(logit_p, ratio)
    return first + (passes - 1) * later


def marginal(
    catches: Catches, population: Population, centre: Any, width: Any, nodes: int = 21
) -> Integral:
    """The log probability of each site's catches, and the moments of its logit p given them.

    `centre` and `width` are a guess at those moments, with the shape of the result.
    """
    a, b, alpha, beta, ratio = vars(population).values()
    shape = alpha + catches.caught

    def log_integrand(logit_p: np.ndarray) -> np.ndarray:
        log_p, first, later = log_chances(logit_p, ratio)
        share_caught = -np.expm1(first + (catches.passes - 1) * later)
        return (
            (a + catches.caught) * log_p
            + (b + catches.caught_later) * first
            + catches.later_escapes * later
            - shape * np.log1p(catches.area / beta * share_caught)
        )

    found = integrate(log_integrand, centre, width, nodes)
    constant = gammaln(shape) - gammaln(alpha) - betaln(a, b) - catches.log_factorials
    constant = constant + catches.caught * np.log(catches.area / beta)
    if ratio is not None:
        constant = constant + catches.caught_later * np.log(ratio)
    return found._replace(log_value=found.log_value + constant)


def independent_marginal(catches: Catches, density_scale: Any) -> Integral:
    """Alone, a site may have a narrow peak beside a long shelf of low p, which takes many nodes."""
    centre = np.zeros_like(catches.caught)
    return marginal(catches, Population.independent(density_scale), centre, 1.0, nodes=301)
