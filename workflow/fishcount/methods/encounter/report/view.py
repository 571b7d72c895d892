"""An encounter study's results, as its report asks about them."""

import math
from functools import cached_property

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.encounter.compare.details import Details
from fishcount.methods.encounter.settings import TOTAL, Settings
from fishcount.report.numbers import capitalised, in_fish, listed, point, span
from fishcount.report.view import StudyView


class View(StudyView[Settings, Details]):
    @cached_property
    def periods(self) -> list[Details]:
        """The details of every period, each with its predictive checks."""
        return [
            {**analysis.details, "checks": analysis.checks or analysis.details.get("checks", [])}
            for analysis in self.results.analyses.values()
        ]

    @cached_property
    def years(self) -> list[Details]:
        return [period for period in self.periods if period["year"] is not None]

    @property
    def latest(self) -> Details:
        return self.periods[-1]

    @property
    def when(self) -> str:
        return listed(self.latest["years"])

    @property
    def is_index(self) -> bool:
        return self.settings.detection is None

    @property
    def has_totals(self) -> bool:
        return self.now("abundance", TOTAL) is not None

    @property
    def unit(self) -> str:
        effort = self.results.data["units"]["effort"][0]
        if self.is_index and self.settings.effective_fraction != 1:
            effort = f"effective {effort}"
        return f"fish caught per {effort}" if self.is_index else f"fish per {effort}"

    @property
    def axis(self) -> str:
        return capitalised(self.unit)

    @property
    def answer(self) -> tuple[str, str]:
        """The headline quantity and its group."""
        return ("abundance", TOTAL) if self.has_totals and not self.is_index else ("density", "")

    @property
    def measure(self) -> str:
        return "Fish" if self.answer[0] == "abundance" else self.axis

    @property
    def length(self) -> float:
        return sum((self.settings.segments or {}).values())

    def amount(self, row: Estimate | None) -> tuple[str, str]:
        """The headline quantity and its interval: in whole fish, unless there are very few."""
        is_whole = self.answer[0] == "abundance" and row is not None and (row["q2.5"] or 0) >= 3
        return in_fish(row) if is_whole else (point(row), span(row))

    def expanded(self, caught: float, period: Details) -> float:
        """A catch scaled up to the headline quantity by effort and detection, with no model."""
        detection = self.settings.detection
        density = caught / period["exposure"] / (detection.mean if detection else 1.0)
        return density * self.length if self.answer[0] == "abundance" else density

    def ceiling(self, period: Details) -> float:
        """The level at which a year with no catch has a chance of 5%, if fish do not school."""
        return self.expanded(-math.log(0.05), period)

    def now(self, quantity: str, group: str = "", model: str = AVERAGE) -> Estimate | None:
        return self.results.estimate(quantity, group, self.latest["year"], model)

    def best(self, *structures: str) -> str | None:
        """The model of one of these structures that has had the most weight."""
        models = self.settings.models
        return max(
            (
                name
                for name in self.latest["weights"]
                if name in models and models[name].structure in structures
            ),
            key=lambda name: sum(year["weights"].get(name, 0) for year in self.years),
            default=None,
        )

    def by_density(self, groups: list[str], model: str = AVERAGE) -> list[tuple[str, Estimate]]:
        rows = [(group, row) for group in groups if (row := self.now("density", group, model))]
        return sorted(rows, key=lambda pair: -(pair[1]["median"] or 0))
