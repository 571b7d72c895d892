"""A model's covariates: their design, and the shifts in the fish that could pass for them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishcount.core.names import Shape
from fishcount.inference.design import Design
from fishcount.inference.fit import StanData
from fishcount.methods.regression.fit.confounding import lasting_changes

ROLE = "covariates"


@dataclass(frozen=True)
class Covariates:
    """The variable `effect` holds the design's coefficients, and then those of the shifts."""

    design: Design = field(default_factory=lambda: Design(ROLE))
    shifts: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By header, (year, column) changes in a covariate that cannot be told from the years.

    The fish get the same columns under the same prior. The data then fix only the sum of the two
    effects, and the doubt about how it divides is in every interval.
    """

    @classmethod
    def learn(
        cls,
        rows: pd.DataFrame,
        shapes: Mapping[str, Shape],
        only: Collection[str] | None,
        row_precision: float | None,
    ) -> "Covariates":
        """`row_precision` is in units of the prior's, and None unless the predictor is a year."""
        design = Design.learn(rows, ROLE, shapes, only)
        if row_precision is None:
            return cls(design)
        years = rows["predictor"].to_numpy()
        changes = {
            term.header: lasting_changes(term, design.values(term, rows), years, row_precision)
            for term in design.terms
        }
        return cls(design, {header: course for header, course in changes.items() if course.size})

    def stored(self) -> dict[str, Any]:
        shifts = {header: course.tolist() for header, course in self.shifts.items()}
        return {"design": self.design.stored(), "shifts": shifts}

    @classmethod
    def restore(cls, stored: Mapping[str, Any] | None) -> "Covariates":
        if stored is None:
            return cls()
        shifts = {header: np.array(course) for header, course in stored["shifts"].items()}
        return cls(Design.restore(stored["design"]), shifts)

    @property
    def columns(self) -> list[str]:
        shifts = (f"fish with {h} {i + 1}" for h, c in self.shifts.items() for i in range(len(c.T)))
        return [*self.design.columns, *shifts]

    def own(self, effect: np.ndarray) -> np.ndarray:
        """Of draws of `effect`, those that belong to the covariates and not to the fish."""
        return effect[..., : len(self.design.columns)]

    def shift(self, effect: np.ndarray, years: np.ndarray, at: np.ndarray) -> np.ndarray:
        """Draws of the fish's own shift, at any values between the `years` of the data."""
        columns = [np.interp(at, years, column) for c in self.shifts.values() for column in c.T]
        return effect[..., len(self.design.columns) :] @ np.array(columns)

    def matrix(self, rows: pd.DataFrame) -> np.ndarray:
        year = np.unique(rows["predictor"], return_inverse=True)[1]
        return np.hstack([self.design.matrix(rows), *(c[year] for c in self.shifts.values())])

    def stan_data(self, rows: pd.DataFrame, matrix: np.ndarray) -> StanData:
        """`matrix` as Stan takes it: the factors' columns once for each combination of levels."""
        design, pool = self.design, list(self.design.pool)
        factors = [term for term in design.terms if term.shape == "factor"]
        for header, course in self.shifts.items():
            is_pooled = header in design.pools and any(t.header == header for t in factors)
            pool += [design.pools.index(header) + 1 if is_pooled else 0] * course.shape[1]
        is_factor = np.isin(self.columns, [name for term in factors for name in term.columns])
        combination = first = np.empty(0, dtype=int)
        if factors:
            labels = [design.values(term, rows) for term in factors]
            groups = rows.groupby(labels).ngroup()
            _, first, combination = np.unique(groups, return_index=True, return_inverse=True)
        return {
            "K": len(pool),
            "pools": len(design.pools),
            "pool": np.array(pool, dtype=int),
            "F": int(is_factor.sum()),
            "C": len(first),
            "of_factors": np.flatnonzero(is_factor) + 1,
            "of_numbers": np.flatnonzero(~is_factor) + 1,
            "factors": matrix[first][:, is_factor],
            "combination": combination + 1,
            "numbers": [] if is_factor.all() else matrix[:, ~is_factor],
        }


def matrix_in(data: StanData) -> np.ndarray:
    """`Covariates.matrix` again, from Stan's data, with a row for each cell."""
    matrix = np.zeros((data["M"], data["K"]))
    if data["F"]:
        rows = np.array(data["factors"])[np.array(data["combination"]) - 1]
        matrix[:, np.array(data["of_factors"]) - 1] = rows
    if data["K"] > data["F"]:
        matrix[:, np.array(data["of_numbers"]) - 1] = data["numbers"]
    return matrix
