"""What a method hands to the workflow."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishcount.inference.fit import FitSpec

Tables = dict[str, pd.DataFrame]
"""Cleaned data by name. Columns hold text, numbers, booleans or dates."""

Row = dict[str, Any]


@dataclass(frozen=True)
class Period:
    """Fits that are compared and summarised together, in one cached job."""

    fits: list[FitSpec]
    data: Tables
    """What the analysis may read. Leave out other periods' rows, so that they do not rerun it."""
    name: str = "all"
    year: int | None = None
    follows: str | None = None
    """An earlier period, whose `Analysis.details` this one receives."""


@dataclass(frozen=True)
class Plan:
    periods: list[Period]
    """In order: a fit comes after its parent, and a period after the one it follows."""
    warnings: list[str] = field(default_factory=list)

    @property
    def fits(self) -> list[FitSpec]:
        return list({fit.id: fit for period in self.periods for fit in period.fits}.values())


@dataclass(frozen=True)
class Analysis:
    """The results of one period."""

    estimates: list[Row]
    """Rows of estimates.csv, from `inference.summaries`."""
    comparison: list[Row] = field(default_factory=list)
    """Rows of comparison.csv, from `inference.comparison`."""
    warnings: list[str] = field(default_factory=list)
    """Sentences that open the report."""
    details: dict[str, Any] = field(default_factory=dict)
    """Small JSON-ready values for the report's figures, which never open a fit."""
    tables: dict[str, list[Row]] = field(default_factory=dict)
    """Further files, results/<study>/<name>.csv. Every row has the same keys."""
