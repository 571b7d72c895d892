"""The removal model in numpy: a site's catches with its count, density and p integrated out."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NotRequired, Self, TypedDict, cast

import numpy as np
from scipy.special import betaln, gammaln

from fishcount.inference.fit import Arrays, FitSpec
from fishcount.methods.removal.fit.quadrature import Integral, integrate


class Extra(TypedDict):
    """`FitSpec.extra`. Only a model with effort has those of each (site, pass)."""

    pooled: bool
    log_factorials: list[float]
    pass_fish: NotRequired[list[list[float]]]
    pass_effort: NotRequired[list[list[float]]]
    designs: NotRequired[list[dict[str, Any]]]
    """With covariates: the stored design of density, and that of capture."""


def extra_of(spec: FitSpec) -> Extra:
    return cast(Extra, spec.extra)


@dataclass(frozen=True)
class Catches:
    """All that the likelihood needs of each site. The first five are named as Stan's data."""

    area: np.ndarray
    passes: np.ndarray
    """With effort, its sum in standard passes."""
    caught: np.ndarray
    caught_later: np.ndarray
    later_escapes: np.ndarray
    log_factorials: np.ndarray
    pass_fish: np.ndarray | None = None
    pass_effort: np.ndarray | None = None
    """(site, pass) in standard passes, and 0 after the last. None where effort is ignored."""

    @classmethod
    def from_counts(
        cls, counts: np.ndarray, area: np.ndarray, effort: np.ndarray | None = None
    ) -> Self:
        """`counts` and `effort` are (site, pass), with NaN after a site's last pass."""
        filled = np.nan_to_num(counts)
        return cls(
            area=area,
            passes=np.nansum(np.isfinite(counts) if effort is None else effort, 1, dtype=float),
            caught=filled.sum(axis=1),
            caught_later=filled[:, 1:].sum(axis=1),
            later_escapes=filled @ np.maximum(np.arange(counts.shape[1]) - 1, 0),
            log_factorials=gammaln(filled + 1).sum(axis=1),
            pass_fish=None if effort is None else filled,
            pass_effort=None if effort is None else np.nan_to_num(effort),
        )

    @classmethod
    def from_spec(cls, spec: FitSpec) -> Self:
        known = {**spec.data, **spec.extra}
        names = [field.name for field in fields(cls) if field.name in known]
        return cls(**{name: np.asarray(known[name], dtype=float) for name in names})

    def __getitem__(self, sites: Any) -> Self:
        return type(self)(**{name: v[sites] for name, v in vars(self).items() if v is not None})

    def log_shares(self, log_p: np.ndarray, first: np.ndarray, later: np.ndarray) -> np.ndarray:
        """The sum over passes of catch[k] log q[k], without the factor r, from `log_chances`."""
        if self.pass_fish is None or self.pass_effort is None:
            return self.caught * log_p + self.caught_later * first + self.later_escapes * later
        before = self.pass_effort.cumsum(axis=-1) - self.pass_effort
        total = (self.pass_fish * before).sum(axis=-1) * first
        for fish, effort in zip(self.pass_fish.T, self.pass_effort.T, strict=True):
            if np.any(fish):
                total = total + fish * np.log(np.maximum(-np.expm1(effort * first), 1e-300))
        return total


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


@dataclass(frozen=True)
class Passes:
    """Passes that each have a chance of capture of their own. The first axis is the pass."""

    catch: np.ndarray
    spent: np.ndarray
    """(pass, site), in standard passes; 0 where a site had no such pass."""
    shift: np.ndarray
    """(pass, draw, site): what the covariates add to logit p."""

    def log_escapes(self, logit_p: np.ndarray, ratio: Any) -> Iterator[np.ndarray]:
        """For each pass, the log chance that a fish still there escapes it."""
        for number, (spent, shift) in enumerate(zip(self.spent, self.shift, strict=True)):
            yield spent * log_chances(logit_p + shift, ratio if number else None)[2]

    def log_shares_and_missed(self, logit_p: np.ndarray, ratio: Any) -> tuple[Any, Any]:
        """The sum over passes of catch[k] log q[k], and the log share that is never caught."""
        total, left = np.zeros((2, 1))
        for catch, escape in zip(self.catch, self.log_escapes(logit_p, ratio), strict=True):
            if np.any(catch):
                total = total + catch * (left + np.log(np.maximum(-np.expm1(escape), 1e-300)))
            left = left + escape
        return total, left


def log_chances(logit_p: np.ndarray, ratio: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log chance of capture in the first pass, of escaping it, and of escaping a later one."""
    larger = -np.log1p(np.exp(-abs(logit_p)))
    log_p, first = np.minimum(logit_p, 0) + larger, larger - np.maximum(logit_p, 0)
    return log_p, first, first if ratio is None else np.log1p(-ratio * np.exp(log_p))


def log_share_missed(logit_p: np.ndarray, ratio: Any, passes: np.ndarray) -> np.ndarray:
    _, first, later = log_chances(logit_p, ratio)
    return first + (passes - 1) * later


def marginal(
    catches: Catches,
    population: Population,
    centre: Any,
    width: Any,
    nodes: int = 21,
    passes: Passes | None = None,
) -> Integral:
    """The log probability of each site's catches, and the moments of its logit p given them.

    `centre` and `width` are a guess at those moments, with the shape of the result. `passes` is
    for a model whose capture has covariates.
    """
    a, b, alpha, beta, ratio = vars(population).values()
    shape = alpha + catches.caught

    def log_integrand(logit_p: np.ndarray) -> np.ndarray:
        log_p, first, later = log_chances(logit_p, ratio)
        if passes is None:
            log_shares = catches.log_shares(log_p, first, later)
            log_missed = first + (catches.passes - 1) * later
        else:
            log_shares, log_missed = passes.log_shares_and_missed(logit_p, ratio)
        # Here expm1 and log1p would add nothing but time.
        swept = catches.area / beta * (1 - np.exp(log_missed))
        return a * log_p + b * first + log_shares - shape * np.log(1 + swept)

    found = integrate(log_integrand, centre, width, nodes)
    constant = gammaln(shape) - gammaln(alpha) - betaln(a, b) - catches.log_factorials
    constant = constant + catches.caught * np.log(catches.area / beta)
    if ratio is not None and passes is None:
        constant = constant + catches.caught_later * np.log(ratio)
    return found._replace(log_value=found.log_value + constant)


def independent_marginal(catches: Catches, density_scale: Any) -> Integral:
    """Alone, a site may have a narrow peak beside a long shelf of low p, which takes many nodes."""
    centre = np.zeros_like(catches.caught)
    return marginal(catches, Population.independent(density_scale), centre, 1.0, nodes=301)
