"""The columns that say when: years, dates and days, down the side or across the top."""

from collections.abc import Sequence

import numpy as np

from fishcount.study.asking import names, shapes
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.proposal import Guess, Proposal, Wanted
from fishcount.tables.files.sketch import Column

_DAY_OF_MONTH = Names("day dd jour dia tag")


def year(found: Proposal, role: str = "year", called: Names = names.YEAR) -> Column | None:
    """A single column of years proves itself, whatever its header."""
    years = [column for column in found.free if column.is_year and _spans_years(column)]
    if len(years) == 1 and not found.matching(called, lambda c: c.is_year):
        found.give(role, years[0], "it holds years")
        return years[0]
    question = "Which column is the year?"
    return found.pick(
        Wanted(
            role, question, called, lambda c: c.is_year, "none is", _spans_years, only_by_name=True
        )
    )


def _spans_years(column: Column) -> bool:
    """Whether most years of its range occur, which is not so of a weight near 2,000 g."""
    span = column.numbers.max() - column.numbers.min() + 1
    return column.varies and span <= 4 * len(column.values) + 10


def date(found: Proposal, role: str = "date") -> Column | None:
    """A single column of written dates proves itself, whatever its header."""
    written = [column for column in found.free if column.is_date]
    if written and all(found.sketch.go_together(written[0], other) for other in written[1:]):
        best = min(written, key=lambda column: (not column.has_years, names.DATE.rank(column.name)))
        found.give(role, best, "it holds dates")
        return best
    question = "Which column is the date of the catch or count?"
    if written:
        return found.pick(Wanted(role, question, names.DATE, lambda c: c.is_date))
    return found.pick(
        Wanted(role, question, names.DATE, shapes.is_date, "none is", only_by_name=True)
    )


def day(found: Proposal) -> list[Column]:
    """The columns that give each row its day: a date, a day of the year, or three numbers."""
    days = found.matching(names.DAY_OF_YEAR, lambda c: shapes.within(c, 1, 366), Match.WHOLE)
    if any(c.is_date for c in found.free) or not days:
        if written := date(found):
            return [written] if written.has_years else [written, *filter(None, [year(found)])]
        if parts := _date_in_parts(found):
            return parts
    wanted = Wanted(
        "day_of_year",
        "Which column is the day of the year?",
        names.DAY_OF_YEAR,
        lambda c: shapes.within(c, 1, 366) and c.numbers.max() > 53,
        "none is",
        only_by_name=True,
        suspect=lambda c: len(c.values) > 0.2 * (c.numbers.max() - c.numbers.min()) and _rises(c),
    )
    number = found.pick(wanted)
    return [number, *filter(None, [year(found)])] if number else []


def _rises(column: Column) -> bool:
    return bool((column.numbers.diff() >= 0).mean() > 0.8)


def _date_in_parts(found: Proposal) -> list[Column]:
    parts = [
        found.matching(names.YEAR, lambda c: c.is_year),
        found.matching(names.MONTH, lambda c: shapes.within(c, 1, 12)),
        found.matching(_DAY_OF_MONTH, lambda c: shapes.within(c, 1, 31)),
    ]
    if not all(parts):
        return []
    columns = [matches[0] for matches in parts]
    found.add("derive", {"Full date": {"date_of": shapes.headers(columns)}}, "from its parts")
    found.columns["date"] = Guess("Full date", "made under `derive`")
    found.taken += columns
    return columns


def is_daily(found: Proposal, when: Column) -> bool:
    """Whether the days of the largest river or part mostly follow one another for weeks."""
    groups = found.sketch.groups([column for column in found.taken if shapes.is_text(column)])
    is_largest = groups == np.bincount(groups).argmax()
    return shapes.is_daily(Column(when.name, when.cells[is_largest]))


def across(found: Proposal, columns: Sequence[Column], headers: str, cells: str) -> bool:
    """Read dates or years that run across the top, if there are any."""
    if columns:
        reason = f"headers such as {columns[0].name} run across the top"
        found.data["wide"] = Guess({"headers": headers, "cells": cells}, reason)
        found.taken += columns
    return bool(columns)
