"""A study's status as its report reads it: each estimate that has one, with its chances."""

from collections.abc import Sequence
from dataclasses import dataclass

from fishcount.inference.summaries import Estimate
from fishcount.report.blocks import Summary, Tone
from fishcount.study.goals.status import WHOLE, Target, targets
from fishcount.study.results import Results


@dataclass(frozen=True)
class Standing:
    target: Target
    estimate: Estimate
    chances: dict[str, float]
    """By class, lowest first."""

    @property
    def likeliest(self) -> str:
        return max(self.chances, key=self.chances.__getitem__)

    @property
    def chance(self) -> float:
        return self.chances[self.likeliest]

    @property
    def tone(self) -> Tone:
        """Where the likeliest class lies among the others. Within a goal is as good as above it."""
        place, top = list(self.chances).index(self.likeliest), len(self.chances) - 1
        if place == 0:
            return "low"
        return "high" if place == top or self.target.scale.goal else "middle"


def all_targets(results: Results) -> list[Target]:
    return [
        t for own in results.analyses.values() for t in targets(results.settings, own.estimates)
    ]


def standings(results: Results, summary: Summary | None) -> list[Standing]:
    """Earliest first. A year whose estimate the page withholds has no status either."""
    if summary and not summary.estimates:
        return []
    found = []
    for target in sorted(all_targets(results), key=lambda target: target.year or 0):
        rows = {name: results.estimate(*target.status_cell(name)) for name in target.scale.classes}
        chances = {name: row["mean"] for name, row in rows.items() if row}
        estimate = results.estimate(*target.cell)
        if chances and estimate and not _is_withheld(target, summary):
            found.append(Standing(target, estimate, chances))
    return found


def _is_withheld(target: Target, summary: Summary | None) -> bool:
    series = {(r["quantity"], r["group"], r["year"]) for r in summary.estimates} if summary else ()
    is_of_series = any(cell[:2] == target.cell[:2] for cell in series)
    return is_of_series and (*target.cell[:2], target.year) not in series


def leading(found: Sequence[Standing], summary: Summary | None) -> list[Standing]:
    """The latest status of the study as a whole or, if that has none, of each place."""
    latest = [own for own in found if own.target.year == found[-1].target.year]
    answered = summary.estimates[-1]["group"] if summary else ""
    for groups in ([answered], WHOLE):
        if whole := [own for own in latest if own.target.cell.group in groups]:
            return whole
    return latest


def page_factor(results: Results, row: Estimate) -> float | None:
    """What a page has multiplied this row of estimates.csv by, as for fish per 100 m²."""
    cell = row["quantity"], row["group"]
    stored = results.estimate(*cell, row["year"], row["model"]) or results.estimate(*cell)
    return row["q97.5"] / stored["q97.5"] if stored and stored["q97.5"] and row["q97.5"] else None
