"""Covariates as a design matrix, for every method that has them.

A table of rows holds each covariate as the column `role:header`, as the reader gives it. Draws of
the coefficients are arrays whose last axis follows `Design.columns`.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from fishcount.core.names import Shape
from fishcount.inference.fit import StanData
from fishcount.inference.summaries import Cell, Draws, by_group, interval
from fishcount.inference.terms import Term

EFFECT_SD = 1.0
"""The usual prior sd, on a log or logit scale, of an unpooled level or of a line's slope per sd."""
_CURVE_ROWS, _PROFILE_POINTS = 5, 41


class Profile(TypedDict):
    """A covariate's effect, against the average row, across its own values. For a figure."""

    header: str
    shape: Shape
    at: list[Any]
    """Levels, or numbers in the user's units."""
    low: list[float]
    median: list[float]
    high: list[float]


def covariate_columns(rows: pd.DataFrame, role: str) -> list[str]:
    return [name for name in rows if name.startswith(f"{role}:")]


@dataclass(frozen=True)
class Design:
    role: str
    terms: tuple[Term, ...] = ()

    @classmethod
    def learn(
        cls,
        rows: pd.DataFrame,
        role: str,
        shapes: Mapping[str, Shape],
        only: Collection[str] | None = None,
    ) -> "Design":
        """Centres, scales, levels and knots from these rows. `only` is a model's `covariates`."""
        headers = {name.partition(":")[2]: name for name in covariate_columns(rows, role)}
        terms = (
            Term.learn(header, rows[name], shapes.get(header))
            for header, name in headers.items()
            if only is None or header in only
        )
        return cls(role, tuple(terms))

    def extended(self, rows: pd.DataFrame) -> "Design":
        """The design for later rows too. Each new level adds a column, and no other changes."""
        return Design(self.role, tuple(t.extended(self.values(t, rows)) for t in self.terms))

    def stored(self) -> dict[str, Any]:
        """For `FitSpec.extra`."""
        return {"role": self.role, "terms": [asdict(term) for term in self.terms]}

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> "Design":
        return cls(stored["role"], tuple(Term(**term) for term in stored["terms"]))

    @property
    def columns(self) -> list[str]:
        """A name for each coefficient, which keeps its meaning when the design is extended."""
        return [name for term in self.terms for name in term.columns]

    @property
    def pools(self) -> list[str]:
        """The headers that have an sd of their own: curves, and factors with many levels."""
        return [term.header for term in self.terms if any(term.pooled)]

    @property
    def pool(self) -> np.ndarray:
        """For each coefficient, its place in `pools` counted from 1; or 0 if it is not pooled."""
        places = {header: place for place, header in enumerate(self.pools, start=1)}
        each = [places[t.header] if pooled else 0 for t in self.terms for pooled in t.pooled]
        return np.array(each, dtype=int)

    def values(self, term: Term, rows: pd.DataFrame) -> pd.Series:
        return rows[f"{self.role}:{term.header}"]

    def split(self, array: np.ndarray) -> Iterator[tuple[Term, np.ndarray]]:
        """Each term with its share of the last axis."""
        ends = np.cumsum([len(term.columns) for term in self.terms], dtype=int)
        return zip(self.terms, np.split(array, ends, axis=-1), strict=False)

    def matrix(self, rows: pd.DataFrame) -> np.ndarray:
        bases = [term.basis(self.values(term, rows)) for term in self.terms]
        return np.hstack([np.empty((len(rows), 0)), *bases])

    def stan_data(self, rows: pd.DataFrame, prefix: str = "") -> StanData:
        """`K`, `pools`, `pool` and `X`, as stan/functions/covariates.stan describes them."""
        data = {"K": len(self.columns), "pools": len(self.pools), "pool": self.pool}
        return {prefix + name: value for name, value in (data | {"X": self.matrix(rows)}).items()}

    def beyond(self, rows: pd.DataFrame) -> pd.DataFrame:
        """For each header, which rows have a level never seen or a number outside those seen."""
        flags = {term.header: term.beyond(self.values(term, rows)) for term in self.terms}
        return pd.DataFrame(flags, index=rows.index)

    def predict(
        self,
        rows: pd.DataFrame,
        coefficients: np.ndarray,
        pool_sd: np.ndarray | None,
        rng: np.random.Generator,
        effect_sd: float = EFFECT_SD,
    ) -> np.ndarray:
        """Draws of each row's summed effects. A level never seen is drawn as the others were."""
        total = np.zeros((*coefficients.shape[:-1], len(rows)))
        for term, known in self.split(coefficients):
            values = self.values(term, rows)
            wider = term.extended(values)
            sd: np.ndarray | float = effect_sd
            if pool_sd is not None and term.header in self.pools:
                sd = pool_sd[..., [self.pools.index(term.header)]]
            new = sd * rng.normal(size=(*known.shape[:-1], len(wider.columns) - known.shape[-1]))
            total += np.concatenate([known, new], axis=-1) @ wider.basis(values).T
        return total

    def effects(self, coefficients: np.ndarray, quantity: str, year: int | None = None) -> Draws:
        """Cells of estimates.csv, on the scale of the link.

        A number's slope per sd has its header as group. A level, or a point on a curve, is
        `header=value`, and is measured from the average row.
        """
        cells: Draws = {}
        for term, own in self.split(coefficients):
            at: Any = term.levels
            if term.shape != "factor":
                cells[Cell(quantity, term.header, year)] = own[..., 0]
                at = _round_values(term) if term.shape == "curve" else []
            groups = [f"{term.header}={x if isinstance(x, str) else f'{x:.10g}'}" for x in at]
            cells |= by_group(quantity, groups, own @ term.basis(at).T, year) if groups else {}
        return cells

    def profile_draws(self, coefficients: np.ndarray) -> dict[str, np.ndarray]:
        """By header, (draw, point) effects across its values. Those of models can be mixed."""
        flat = coefficients.reshape(int(np.prod(coefficients.shape[:-1])), -1)
        return {term.header: own @ term.basis(_points(term)).T for term, own in self.split(flat)}

    def profiles(self, draws: Mapping[str, np.ndarray]) -> list[Profile]:
        """For `Analysis.details` and `report.effects`, from `profile_draws`."""
        return [
            Profile(header=t.header, shape=t.shape, at=_points(t), **interval(draws[t.header]))
            for t in self.terms
            if t.header in draws
        ]


def _points(term: Term) -> list[Any]:
    if term.shape == "factor":
        return term.levels
    return np.linspace(term.span[0], term.span[1], _PROFILE_POINTS).tolist()


def _round_values(term: Term) -> list[float]:
    """A few round numbers within a curve's span."""
    low, high = term.span
    power = 10 ** np.floor(np.log10((high - low) / _CURVE_ROWS))
    step = max(s * power for s in (1, 2, 5) if s * power <= 1.001 * (high - low) / _CURVE_ROWS)
    return (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0).tolist()
