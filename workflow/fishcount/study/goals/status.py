"""Status: the chance that an estimate lies in each class, or below, within or above its goal."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from fishcount.core.names import AVERAGE, FIRST_YEAR, LAST_LIKELY_YEAR
from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.study.analysis import Analysis, D
from fishcount.study.goals.settings import EVERYWHERE, Goal, Status, ends_of
from fishcount.study.settings import StudySettings

STATUS = "status"
BELOW, WITHIN, ABOVE = "below", "within", "above"
WHOLE = ("", "total")
"""The groups that stand for all the others together."""

T = TypeVar("T")
_Notes = Mapping[Cell, str]


@dataclass(frozen=True)
class Scale:
    """Classes, lowest first. Each begins at its limit and ends where the next begins."""

    classes: Mapping[str, float]
    goal: tuple[float, ...] = ()
    """The one or two numbers of the `escapement_goal` that the classes are short for."""

    @classmethod
    def of_goal(cls, goal: Goal) -> "Scale":
        ends = ends_of(goal)
        if len(ends) == 1:
            return cls({BELOW: -math.inf, ABOVE: ends[0]}, ends)
        just_above = math.nextafter(ends[1], math.inf)  # a range holds both of its ends
        return cls({BELOW: -math.inf, WITHIN: ends[0], ABOVE: just_above}, ends)

    @classmethod
    def of_status(cls, status: Status) -> "Scale":
        return cls({f"{BELOW} {next(iter(status.classes))}": -math.inf, **status.classes})

    @property
    def limits(self) -> list[float]:
        """Where each class but the lowest begins."""
        return list(self.classes.values())[1:]

    def chances(self, draws: np.ndarray) -> dict[str, float]:
        """The share of the draws in each class."""
        places = np.searchsorted(self.limits, np.ravel(draws), side="right")
        shares = np.bincount(places, minlength=len(self.classes)) / places.size
        found = dict(zip(self.classes, shares.tolist(), strict=True))
        if not self.goal and self.limits[0] <= 0 and not shares[0]:
            del found[next(iter(found))]  # nothing lies under the user's lowest class
        return found


@dataclass(frozen=True)
class Target:
    """An estimate that has a status."""

    cell: Cell
    scale: Scale
    place: str
    """The river or site, where there are several."""
    year: int | None
    note: str
    """That of the estimate."""

    def status_cell(self, name: str) -> Cell:
        return Cell(STATUS, f"{self.place}/{name}" if self.place else name, self.year)


def with_status(analysis: Analysis[D], settings: StudySettings) -> Analysis[D]:
    """The analysis with its rows of `status`. For a part, give `settings.for_part(label)`."""
    rows = []
    for target in targets(settings, analysis.estimates):
        draws = analysis.draws.get(target.cell)
        if draws is not None and not np.isnan(draws).any():
            note = f"The chance of this class of {target.cell.quantity}. {target.note}".strip()
            rows += [
                estimate_row(AVERAGE, target.status_cell(name), note, mean=chance)
                for name, chance in target.scale.chances(draws).items()
            ]
    return replace(analysis, estimates=[*analysis.estimates, *rows]) if rows else analysis


def targets(settings: StudySettings, estimates: Iterable[Estimate]) -> list[Target]:
    """Those of one period's estimates for which the settings give classes or a goal."""
    if not settings.status and not settings.escapement_goal:
        return []
    cells = {
        Cell(row["quantity"], row["group"], row["year"]): row["note"]
        for row in estimates
        if row["model"] == AVERAGE and row["median"] is not None
    }
    found = list(_by_classes(settings, cells)) or _by_goal(settings, cells)
    # The last wins: a river's own entry over the general one, and spawners over the run.
    return list({(target.place, target.year): target for target in found}.values())


def _by_classes(settings: StudySettings, cells: _Notes) -> Iterator[Target]:
    for key, status in _entries(settings.status):
        own = {cell: note for cell, note in cells.items() if cell.quantity == status.of}
        scale = Scale.of_status(status)
        if settings.groups_may_be_years and all(map(_is_year, own)):
            if key == EVERYWHERE:
                yield from (Target(cell, scale, "", int(cell.group), own[cell]) for cell in own)
        else:
            yield from _placed(own, scale, key, each=True)


def _by_goal(settings: StudySettings, cells: _Notes) -> Iterator[Target]:
    goals: list[tuple[str, Goal]] = _entries(settings.escapement_goal)
    for key, goal in goals:
        for quantity in settings.goal_quantities:
            own = {cell: note for cell, note in cells.items() if cell.quantity == quantity}
            yield from _placed(own, Scale.of_goal(goal), key, each=False)


def _placed(cells: _Notes, scale: Scale, key: str, *, each: bool) -> Iterator[Target]:
    """The cells that an entry is for. A goal that names no river is for their total, not `each`."""
    groups = {cell.group for cell in cells}
    wholes, rivers = groups & set(WHOLE), groups - set(WHOLE)
    if key != EVERYWHERE:
        chosen = wholes if key in WHOLE else rivers & {key}
    else:
        chosen = groups if each and len(rivers) > 1 else wholes or groups
    for cell in cells:
        if cell.group in chosen:
            yield Target(cell, scale, cell.group if len(rivers) > 1 else "", cell.year, cells[cell])


def _entries(given: T | dict[str, T] | None) -> list[tuple[str, T]]:
    """The entries of a setting, with the one that names no river first."""
    if isinstance(given, dict):
        return sorted(given.items(), key=lambda entry: entry[0] != EVERYWHERE)
    return [] if given is None else [(EVERYWHERE, given)]


def _is_year(cell: Cell) -> bool:
    is_number = cell.year is None and cell.group.isdecimal()
    return is_number and FIRST_YEAR <= int(cell.group) <= LAST_LIKELY_YEAR
