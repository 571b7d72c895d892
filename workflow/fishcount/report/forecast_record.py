"""A forecast's record in past years, beside the simple rules that it must beat."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fishcount.core.names import AVERAGE
from fishcount.inference.forecasts import HindcastRow, Skill, skill
from fishcount.report.blocks import KeyFigure
from fishcount.report.numbers import MISSING, number, rounded

TITLE = "How good were past forecasts?"


def _share_inside(count: int, record: Skill) -> str:
    """The share of runs inside an interval. A published forecast has none, and no log score."""
    return MISSING if math.isnan(record["log_score"]) else f"{count / record['years']:.0%}"


_COLUMNS: dict[str, Callable[[Skill], str]] = {
    "error": lambda record: f"{record['mape']:,.0%}",
    "log_error": lambda record: f"{record['log_error']:.2f}",
    "bias": lambda record: f"{record['bias']:+.0%}",
    "crps": lambda record: number(record["crps"]),
    "count_80": lambda record: f"{record['inside_80']} of {record['years']}",
    "count_95": lambda record: f"{record['inside_95']} of {record['years']}",
    "share_80": lambda record: _share_inside(record["inside_80"], record),
    "share_95": lambda record: _share_inside(record["inside_95"], record),
    "runs": lambda record: f"{record['years']:,}",
}


def skill_rows(
    skills: Mapping[str, Skill], columns: Sequence[str], names: Mapping[str, str]
) -> list[list[str]]:
    """A table's row for each model and rule, the forecast first. `names` renames some of them."""
    ordered = sorted(skills, key=lambda model: model != AVERAGE)
    return [
        [names.get(model, model), *(_COLUMNS[column](skills[model]) for column in columns)]
        for model in ordered
    ]


def likely_range(low: float, high: float) -> str:
    return f"{rounded(low, high - low)} to {rounded(high, high - low)}"


def likely_key(low: float, high: float) -> KeyFigure:
    """The 80% interval, which is what forecasters publish."""
    return KeyFigure("80% interval", likely_range(low, high), "four years in five")


LEAST_LEAD = 0.02
"""A forecast that is mostly one rule is ahead of it by a hair as often as not."""


class Contest(NamedTuple):
    """The forecast and one rival, over the years that both have."""

    ours: Skill
    theirs: Skill

    @property
    def is_won(self) -> bool:
        ours, theirs = self
        most = 1 - LEAST_LEAD
        return (
            ours["mape"] < most * theirs["mape"] and ours["log_error"] < most * theirs["log_error"]
        )


def contests(rows: Sequence[HindcastRow], rivals: Iterable[str]) -> dict[str, Contest]:
    """The forecast against each rival that has rows."""
    found = {}
    for rival in rivals:
        if cases := {(row["group"], row["year"]) for row in rows if row["model"] == rival}:
            both = [row for row in rows if row["model"] in (AVERAGE, rival)]
            skills = skill([row for row in both if (row["group"], row["year"]) in cases])
            found[rival] = Contest(skills[AVERAGE], skills[rival])
    return found
