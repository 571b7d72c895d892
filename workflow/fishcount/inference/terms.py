"""One covariate as columns of a design matrix: a line, a factor or a penalised curve.

Every column averages zero over the rows from which the term was learnt, so an intercept is that of
the average row.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fishcount.core.names import Shape

MOST_UNPOOLED_LEVELS = 5
_MOST_KNOTS = 10
_FEWEST_KNOTS = 4


@dataclass(frozen=True)
class Term:
    """All of its fields can be stored as JSON."""

    header: str
    shape: Shape
    centre: float = 0.0
    scale: float = 1.0
    span: list[float] = field(default_factory=list)
    """The least and the greatest value seen."""
    levels: list[str] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    """Of the first rows, by level. A level that came later has none."""
    knots: list[float] = field(default_factory=list)
    """In standard deviations from the centre."""
    bends: list[list[float]] = field(default_factory=list)
    """For each knot, the value there of each of a curve's penalised columns."""

    @classmethod
    def learn(cls, header: str, values: pd.Series, shape: Shape | None) -> "Term":
        """A curve with too few distinct values to bend is a line."""
        if shape == "factor" or not pd.api.types.is_numeric_dtype(values):
            shares = values.value_counts(normalize=True)
            levels = sorted(shares.index, key=_natural)
            return cls(header, "factor", levels=levels, shares=shares[levels].tolist())
        x = values.to_numpy(dtype=float)
        centre = float(x.mean())
        scale = float(x.std(ddof=1)) if np.ptp(x) else abs(centre) or 1.0
        line = cls(header, "line", centre, scale, [float(x.min()), float(x.max())])
        if shape != "curve" or len(np.unique(x)) < _FEWEST_KNOTS:
            return line
        knots, bends = _penalised_bends((x - centre) / scale)
        return replace(line, shape="curve", knots=knots.tolist(), bends=bends.tolist())

    def extended(self, values: pd.Series) -> "Term":
        """The term with these values seen too. No column that it had changes."""
        if self.shape != "factor":
            seen = np.r_[self.span, values.to_numpy(dtype=float)]
            return replace(self, span=[float(seen.min()), float(seen.max())])
        new = sorted(set(values) - set(self.levels), key=_natural)
        return replace(self, levels=self.levels + new, shares=self.shares + [0.0] * len(new))

    @property
    def columns(self) -> list[str]:
        if self.shape == "factor":
            return [f"{self.header}={level}" for level in self.levels[1:]]
        return [self.header, *(f"{self.header}~{i}" for i in range(1, len(self.knots) - 1))]

    @property
    def pooled(self) -> list[bool]:
        """For each column, whether its prior's width is learnt from the data."""
        if self.shape == "factor":
            return [len(self.levels) > MOST_UNPOOLED_LEVELS] * len(self.columns)
        return [False] + [True] * (len(self.columns) - 1)

    def basis(self, values: pd.Series | np.ndarray | list[str]) -> np.ndarray:
        """A row for each value. A factor must know every level: see `extended`."""
        if self.shape == "factor":
            contrasts = _helmert(len(self.levels))
            place = {level: i for i, level in enumerate(self.levels)}
            return (contrasts - self.shares @ contrasts)[[place[value] for value in values]]
        z = (np.asarray(values, dtype=float) - self.centre) / self.scale
        if self.shape == "line":
            return z[:, None]
        return np.c_[z, _natural_spline(np.array(self.knots), np.array(self.bends), z)]

    def beyond(self, values: pd.Series) -> np.ndarray:
        """Which values are levels never seen, or numbers outside the span."""
        seen = values.isin(self.levels) if self.shape == "factor" else values.between(*self.span)
        return ~seen.to_numpy()


def _natural(level: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", level)]


def _helmert(levels: int) -> np.ndarray:
    """Orthonormal contrasts, each of one level with those before it.

    Independent normal coefficients on them are independent normal levels less their mean, so no
    level is a baseline. A further level adds a column and changes no other.
    """
    before = np.arange(1, levels)
    level = np.arange(levels)[:, None]
    return (before * (level == before) - (level < before)) / np.sqrt(before * (before + 1))


def _natural_spline(knots: np.ndarray, at_knots: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Cubic between the knots, and straight beyond them."""
    from scipy.interpolate import CubicSpline  # slow to import, and only curves need it

    spline, inside = CubicSpline(knots, at_knots, bc_type="natural"), z.clip(knots[0], knots[-1])
    return spline(inside) + spline(inside, 1) * (z - inside)[:, None]


def _penalised_bends(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Knots, and the columns of a cubic regression spline as their values at the knots.

    The sum of their squared coefficients is proportional to the curve's integrated squared second
    derivative. Over these rows they are uncorrelated with each other and with the line, and their
    variances add up to one, so the coefficients' sd is the size of the bend.
    """
    distinct = np.unique(z)
    knots = np.quantile(distinct, np.linspace(0, 1, min(_MOST_KNOTS, len(distinct))))
    gaps = np.diff(knots)
    # Green and Silverman's (1994) band matrices: the penalty is Q R^-1 Q'.
    q = np.diff(np.diff(np.eye(len(knots)), axis=0) / gaps[:, None], axis=0)
    r = np.diag(gaps[:-1] + gaps[1:]) / 3 + (np.diag(gaps[1:-1], 1) + np.diag(gaps[1:-1], -1)) / 6
    bends = np.linalg.pinv(q) @ np.linalg.cholesky(r)
    line = np.linalg.lstsq(np.vander(z, 2), _natural_spline(knots, bends, z))[0]
    bends -= np.vander(knots, 2) @ line
    _, sizes, rotation = np.linalg.svd(_natural_spline(knots, bends, z), full_matrices=False)
    bends = bends @ rotation.T * np.sqrt(len(z) / np.sum(sizes**2))
    return knots, bends * np.where(bends[0] < 0, -1, 1)
