"""The roles that several methods share: where, how many, and with what effort."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishcount.study.asking import names, shapes
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.proposal import Guess, Proposal, Test, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.advice.signs import is_serial
from fishcount.tables.files.sketch import Column

ONE_FISH = "each row is one fish"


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
    species = found.matching(names.SPECIES, shapes.is_label, Match.LAST_WORD)
    is_listed = may_be_rows and found.sketch.repeats(event) > 0.5
    is_tally = found.sketch.repeats([*event, *species]) < 0.05  # a row for each species

    def is_doubted(column: Column) -> bool:
        """Whether it numbers the fish, or adds up the days before."""
        is_in_any_order = any(is_serial(column.numbers, own) for own in (events, 0 * events))
        is_total = shapes.is_running_total(column, found.free)
        return is_in_any_order or is_total or shapes.runs_on(column)

    wanted = Wanted(role, question, called, fits, is_amount=True)
    # Rows that differ in their site or date are no fish, but a named count may still be wrong.
    if is_listed or (may_be_rows and found.matching(called, fits)):
        wanted = replace(wanted, none=ONE_FISH, suspect=shapes.anything)
        are_fish = is_listed and not is_tally
        wanted = replace(
            wanted, expected=shapes.looks_like_a_catch if are_fish else shapes.anything
        )
    chosen = found.pick(wanted, is_doubted if may_be_rows else None)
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
