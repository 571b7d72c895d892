"""The roles that several methods share: when, where, how many, and with what effort."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishcount.study.ages import ages_in_headers
from fishcount.study.asking import names, shapes
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.proposal import Guess, Proposal, Test, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.advice.signs import is_serial
from fishcount.tables.files.sketch import Column

ONE_FISH = "each row is one fish"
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


def place(found: Proposal, role: str, thing: str, *kinds: Names) -> Column | None:
    """The column of sites or rivers. The first kind of name that some header has is used."""

    def fits(column: Column) -> bool:
        is_filled = column.cells.count() > len(column.cells) / 2
        return shapes.is_label(column) and (is_filled or (column.is_filled_down and column.varies))

    def is_expected(column: Column) -> bool:
        return bool(names.WATER.match(column.name)) or (found.is_foreign and not column.is_number)

    def could_be_one(column: Column) -> bool:
        is_fish = names.SPECIES.match(column.name) or names.KIND_OF_FISH.match(column.name)
        is_label = shapes.is_text(column) or shapes.comes_in_blocks(column)
        return is_label and column.varies and not is_fish

    called = next((kind for kind in kinds if found.matching(kind, fits)), kinds[0])
    question, none = f"Which column names the {thing}?", f"all rows are of one {thing}"
    return found.pick(Wanted(role, question, called, fits, none, could_be_one, is_expected))


def site(found: Proposal, role: str = "site") -> list[Column]:
    """The site, with its river or section if the names of sites recur from one to the next."""
    own = place(found, role, "site", names.SITE, names.WATER)
    if own is None:
        return []
    waters = found.matching(names.WATER, shapes.is_label)
    columns = [own]
    for wider in [*sorted(waters, key=lambda c: c.is_number), *other_places(found)]:
        if wider not in columns and not found.sketch.is_constant(wider, columns):
            columns.insert(0, wider)
    if len(columns) > 1:
        columns = [column for column in columns if column.varies]
        reason = f"names in {own.name} recur in several of {columns[0].name}"
        found.give(role, columns if len(columns) > 1 else columns[0], reason)
    return columns


def other_places(found: Proposal) -> list[Column]:
    """The free columns that plainly name places."""
    named = found.matching(names.SITE, shapes.is_label, Match.LAST_WORD)
    return [column for column in named if column.varies and not column.cells.hasnans]


def count(
    found: Proposal,
    event: Sequence[Column | None],
    role: str = "count",
    *,
    called: Names = names.COUNT,
    question: str = "Which column is the number of fish?",
    fits: Test = shapes.is_count,
    may_be_rows: bool = True,
) -> Column | None:
    """The column of fish. Where there is none, each row is taken for one fish."""
    events = found.sketch.groups(event)
    is_listed = may_be_rows and found.sketch.repeats(event) > 0.5

    def numbers_the_fish(column: Column) -> bool:
        return is_serial(column.numbers, events) or is_serial(column.numbers, 0 * events)

    wanted = Wanted(role, question, called, fits, is_amount=True)
    # Rows that differ in their site or date are no fish, but a named count may still be wrong.
    if is_listed or (may_be_rows and found.matching(called, fits)):
        wanted = replace(wanted, none=ONE_FISH, suspect=shapes.anything)
        wanted = replace(
            wanted, expected=shapes.looks_like_a_catch if is_listed else shapes.anything
        )
    chosen = found.pick(wanted, numbers_the_fish if may_be_rows else None)
    if chosen is None and may_be_rows:
        found.lists_the_catch("a row is one fish")
    found.counts += found.columns_of(role)
    return chosen


def effort(found: Proposal, event: Sequence[Column | None], fish: Column | None) -> Column | None:
    """The effort. A column of any name is suspect, unless it describes single fish."""

    def could_be_effort(column: Column) -> bool:
        if not column.varies or (column.numbers <= 0).mean() > 0.1:
            return False
        if fish is not None:
            return True
        return found.sketch.is_constant(column, event) or (np.diff(column.codes) != 0).mean() < 0.5

    question = "Which column is the effort, such as hours, nets or metres fished?"
    none = "the effort was the same every time"
    return found.pick(
        Wanted("effort", question, names.EFFORT, shapes.is_size, none, could_be_effort)
    )


def rows_of_events(
    found: Proposal, event: Sequence[Column | None], fish: Column | None, by: Sequence[Column]
) -> None:
    """Whether a row is an event with its catch, or only a part of the catch of one."""
    dated = [column for column in event if column and column.is_date]
    is_placed = dated or found.columns_of("site")
    if (
        fish
        and fish.is_count
        and by
        and fish.numbers.min() > 0
        and some_are_absent(found, event, by)
    ):
        found.lists_the_catch("a kind of fish has a row only where it was caught")
    elif fish and is_placed and found.sketch.repeats([*event, *by]) > 0.2:
        choices = [
            Choice("table", "Separate samples, such as nets or hauls"),
            Choice("catch_list", "Parts of one catch, to be added up"),
        ]
        text = f"What are the rows that share a site and a {'date' if dated else 'year'}?"
        if (fish.numbers == 1).mean() > 0.5:
            choices.reverse()
        if found.choose("data.layout", text, *choices) == "catch_list":
            found.lists_the_catch("the rows of a visit are added")
    unread = [column for column in dated if column not in found.columns_of("date")]
    if "layout" in found.data and unread:
        found.data["event_columns"] = Guess([unread[0].name], "each date is a visit of its own")


def some_are_absent(found: Proposal, event: Sequence[Column | None], by: Sequence[Column]) -> bool:
    """Whether the parts share events, as species do, and some events lack some of them."""
    events, both, parts = (found.sketch.groups(key).max() + 1 for key in (event, [*event, *by], by))
    return bool(1.1 * events < both < events * parts)


def in_unit(
    found: Proposal, role: str, units: dict[str, tuple[str, float]], usual: str | None = None
) -> None:
    """Convert a role's column to the first of the units, each a name to its words and its size.

    A header that says no unit is asked about, unless the `usual` one is to be assumed.
    """
    for column in found.columns_of(role):
        said = [unit for unit, (words, _) in units.items() if names.says(column.name, words)]
        possible = said[-1:] or ([usual] if usual else list(units))
        choices = [Choice(unit, unit.capitalize()) for unit in possible]
        unit = found.choose("data.derive", f"What is the unit of {column.name}?", *choices)
        if (size := units[unit][1]) != 1:
            name = f"{column.name} in {next(iter(units))}"
            found.add("derive", {name: {"product": [column.name, size]}}, f"from {unit}")
            found.columns[role] = Guess(name, "made under `derive`")


METRES = {
    "metres": ("m metres meters", 1.0),
    "feet": ("ft feet", 0.3048),
    "kilometres": ("km", 1000.0),
    "miles": ("mi miles", 1609.344),
}
SQUARE_METRES = {
    "square metres": ("m sqm", 1.0),
    "square feet": ("ft sqft", 0.09290304),
    "hectares": ("ha hectares", 10_000.0),
    "acres": ("ac acres", 4046.856),
}


def ages(found: Proposal) -> list[Column]:
    """The columns whose headers are ages, youngest first. They need no entry in `columns`."""
    if not found.sketch.has_header:
        return []
    columns = list(map(found.sketch.column, ages_in_headers(shapes.headers(found.sketch.columns))))
    found.taken += columns
    return columns or _numbered_ages(found)


def _numbered_ages(found: Proposal) -> list[Column]:
    runs = [run for run in shapes.numbered(found.free).values() if 0 < min(run) < max(run) <= 15]
    maps = [{age: column.name for age, column in run.items()} for run in runs]
    choices = [Choice(own, ", ".join(own.values())) for own in maps]
    none = [Choice(None, "None are")]
    # Passes and sites are numbered from 1, and few fish come back at that age.
    choices = choices + none if runs and min(runs[0]) > 1 else none + choices
    by_age = found.choose("data.columns.ages", "Which columns are fish by total age?", *choices)
    columns = list(map(found.sketch.column, (by_age or {}).values()))
    if columns:
        found.columns["ages"] = Guess(by_age, "each age, and its header")
        found.taken += columns
    return columns


def is_brood_table(
    found: Proposal, when: Column | None, by_age: Sequence[Column], is_likely: bool = False
) -> bool:
    """Whether the ages of a row are the young of that year's spawners, or that year's run."""
    if when and names.says(when.name, "brood broodyear"):
        is_by_brood = True
    elif when and names.says(when.name, "return ret run calendar returnyear"):
        is_by_brood = False
    else:
        choices = [
            Choice("return_year", "The fish that came back in that year"),
            Choice("brood_year", "The young of that year's spawners, as in a brood table"),
        ]
        if is_likely or _old_fish_are_still_at_sea(by_age):
            choices.reverse()
        answer = found.choose("ages_by", "What are the fish by age in a year's row?", *choices)
        is_by_brood = answer == "brood_year"
    value = "brood_year" if is_by_brood else "return_year"
    found.settings["ages_by"] = Guess(value, "what the year of a row is")
    return is_by_brood


def _old_fish_are_still_at_sea(by_age: Sequence[Column]) -> bool:
    """Whether the older of the main ages end before the younger, as in a brood table."""
    whole = sum(column.numbers.sum() for column in by_age)
    main = [column for column in by_age if column.numbers.sum() > 0.03 * whole]
    ends = [column.numbers[column.numbers > 0].index.max() for column in main]
    return len(ends) > 1 and ends[-1] < ends[0]
