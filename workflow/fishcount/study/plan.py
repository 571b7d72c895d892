"""What a method plans: the fits of a study, in periods that are analysed together."""

from dataclasses import dataclass, field

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.fit import FitSpec

Tables = dict[str, pd.DataFrame]
"""Cleaned data by name. Columns hold text, numbers, booleans or dates."""


@dataclass(frozen=True)
class Period:
    """Fits that are compared and summarised together, in one cached job."""

    fits: list[FitSpec]
    """Empty for a method that needs no sampler."""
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
    warnings: list[Caution] = field(default_factory=list)

    @property
    def fits(self) -> list[FitSpec]:
        return list({fit.id: fit for period in self.periods for fit in period.fits}.values())
