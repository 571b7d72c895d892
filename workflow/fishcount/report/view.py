"""A study's results, as a page reads them."""

from dataclasses import dataclass
from typing import Generic

from fishcount.core.names import AVERAGE
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Estimate
from fishcount.study.analysis import Analysis, D
from fishcount.study.results import Results
from fishcount.study.settings import S


@dataclass(frozen=True)
class StudyView(Generic[S, D]):
    """One period of a study. A method's `View` extends it with the terms of its own page."""

    results: Results[S, D]
    year: int | None = None
    """The year whose period is in view. By default it is the last period."""

    @property
    def settings(self) -> S:
        return self.results.settings

    @property
    def analysis(self) -> Analysis[D]:
        periods = self.results.analyses
        return list(periods.values())[-1] if self.year is None else periods[str(self.year)]

    @property
    def details(self) -> D:
        return self.analysis.details

    @property
    def checks(self) -> list[Check]:
        """The period's predictive checks. Format 1 kept them among the details."""
        return self.analysis.checks or self.details.get("checks", [])

    def row(self, quantity: str, group: str = "", model: str = AVERAGE) -> Estimate | None:
        """A row of estimates.csv for the year in view, or for no year."""
        return self.results.estimate(quantity, group, self.year, model)
