"""A passage study, as its page reads it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fishcount.inference.summaries import Estimate
from fishcount.methods.passage.clean.calendar import NO_YEAR, UNDER_WAY, groups_of, unit_of
from fishcount.methods.passage.compare.cautions import step_name
from fishcount.methods.passage.compare.details import Details
from fishcount.methods.passage.settings import Settings
from fishcount.report.numbers import MISSING, bracketed, in_fish, whole
from fishcount.report.view import StudyView
from fishcount.study.seasons import calendar_day


@dataclass(frozen=True)
class View(StudyView[Settings, Details]):
    """One year. `View.each` gives them all."""

    @classmethod
    def each(cls, study: StudyView[Settings, Details]) -> "list[View]":
        names = study.results.analyses
        return [cls(study.results, int(name) if name.isdigit() else None) for name in names]

    @cached_property
    def rows(self) -> pd.DataFrame:
        counts = self.results.data["counts"]
        return counts[counts["year"] == (self.year or NO_YEAR)]

    @property
    def unit(self) -> str:
        return unit_of(self.rows)

    @property
    def is_trap(self) -> bool:
        return "marked" in self.rows

    @property
    def fish(self) -> str:
        return "unmarked fish" if self.is_trap else "fish"

    @property
    def in_year(self) -> str:
        return f" in {self.year}" if self.year else ""

    @property
    def total(self) -> Estimate:
        row = self.row("total")
        assert row is not None
        return row

    @property
    def counted(self) -> float:
        return float(self.rows["count"].sum())

    @property
    def is_exact(self) -> bool:
        return bool(self.total["q97.5"] == self.counted)

    @property
    def is_under_way(self) -> bool:
        is_latest = self.analysis is StudyView(self.results).analysis
        return is_latest and self.details["after_counts"] >= UNDER_WAY

    @property
    def last_count(self) -> str:
        return step_name(self.rows, self.details["last_count"])

    @property
    def missed_steps(self) -> int:
        """Those with no count, other than the ones still to come."""
        is_past = (self.rows["step"] < self.details["last_count"]) | (not self.is_under_way)
        return int((self.rows["count"].isna() & is_past).sum())

    @property
    def share_not_counted(self) -> float:
        return float(1 - self.counted / self.total["median"]) if self.total["median"] > 0 else 0.0

    @property
    def total_text(self) -> str:
        return (
            whole(self.counted) if self.is_exact else bracketed(*in_fish(self.total, self.counted))
        )

    def by_step(self, quantity: str) -> list[Estimate | None]:
        return [self.row(quantity, group) for group in groups_of(self.rows)]

    def step_label(self, step: float) -> str:
        return calendar_day(self.year, step) if self.year and self.unit == "day" else f"{step:.0f}"

    def timing(self, share: str) -> tuple[str, str]:
        """The step by which a share of the run had passed, and its interval."""
        if (row := self.row("timing", share)) is None:
            return MISSING, MISSING
        low, median, high = (self.step_label(row[key]) for key in ("q2.5", "median", "q97.5"))
        return median, MISSING if low == high else f"{low} to {high}"
