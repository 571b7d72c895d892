"""`derive`: new columns, made from the others row by row."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import vocabulary
from fishcount.tables.files.body import Column, Underived, first_rows, group_codes, narrow
from fishcount.tables.files.table import Table
from fishcount.tables.record.problems import UnreadableError, counted, first_few, quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.steps import blanks
from fishcount.tables.steps.hours import hours_between
from fishcount.tables.steps.inputs import Inputs, number_cells
from fishcount.tables.steps.settings import UNKNOWN_CLASS, Derived
from fishcount.tables.values import dates, numerals
from fishcount.tables.values.cells import (
    cell_text,
    header_key,
    is_missing_measurement,
    is_missing_name,
    label_spelling,
)
from fishcount.tables.values.equality import Matcher

Cells = tuple[list[str], np.ndarray]
"""Distinct values, and a code into them for each row."""

_SIZES = frozenset(
    ["length", "len", "fl", "tl", "sl", "forklength", "totallength", "weight", "wt", "mass", "size"]
)
_SHOWN_VALUES = 5


def derive(table: Table, settings: DataSettings, only: Collection[str] | None = None) -> Table:
    """The table with each column of `derive` that it can be given so far.

    This is called again after `wide` and after each join, which may bring what a column lacked.
    """
    for name, step in settings.derive.items():
        is_due = name not in table.derived and (only is None or name in only)
        if is_due and all(map(table.header.find, step.headers)):
            table = _with_derived(table, name, step, settings)
            table = blanks.settle(table, settings, only=[name])
    return table


def with_unknown_classes(table: Table, settings: DataSettings) -> Table:
    """A file with no lengths at all, such as one of bulk counts, keeps its fish as `unknown`."""
    for name, step in settings.derive.items():
        if step.classes and table.index(name) is None:
            cells = Column([UNKNOWN_CLASS], np.zeros(len(table), np.uint8), table.body.lines)
            warning = Caution(
                "file_without_measurement",
                f"{table.path} has no column {quoted(step.classes)}, so the {quoted(name)} of its "
                f"{counted(len(table), 'row')} is {UNKNOWN_CLASS}. If the column has another "
                f"header there, use `rename`. If not, confirm with `set: {{{step.classes}: NA}}`.",
            )
            table = replace(table.with_made(name, cells), warnings=[*table.warnings, warning])
    return table


def is_class_of_fish(name: str, settings: DataSettings) -> bool:
    """Whether a header is of `classes` of the fish, and not of a depth or a year."""
    of_events = vocabulary.EVENT | vocabulary.ASIDE | vocabulary.EFFORT
    return any(
        vocabulary.describes_fish(step.classes) or not vocabulary.says(step.classes, of_events)
        for own, step in settings.derive.items()
        if step.classes and header_key(own) == header_key(name)
    )


def class_labels(breaks: list[float]) -> list[str]:
    limits = [cell_text(limit) for limit in breaks]
    between = [f"{low}-{high}" for low, high in pairwise(limits)]
    return [f"under {limits[0]}", *between, f"{limits[-1]}+", UNKNOWN_CLASS]


def _classes(inputs: Inputs, step: Derived) -> Cells:
    header = step.headers[0]
    numbers = inputs.numbers(header, positive=vocabulary.says(header, _SIZES))
    codes = np.searchsorted(step.breaks, numbers, side="right")
    return class_labels(step.breaks), np.where(np.isnan(numbers), len(step.breaks) + 1, codes)


def _hours(inputs: Inputs, step: Derived) -> Cells:
    return number_cells(hours_between(inputs, *step.hours_between or ()))


def _product(inputs: Inputs, step: Derived) -> Cells:
    product = np.ones(len(inputs.table))
    with np.errstate(over="ignore", invalid="ignore"):
        for term in step.product or ():
            product *= inputs.numbers(term) if isinstance(term, str) else term
    return number_cells(product)


def _ratio(inputs: Inputs, step: Derived) -> Cells:
    terms = step.ratio or []
    above, below = (inputs.numbers(term) if isinstance(term, str) else term for term in terms)
    if isinstance(terms[1], str):
        message = f"{quoted(inputs.name)} cannot be divided by 0. Correct it, or write NA."
        inputs.add_fault(np.equal(below, 0), terms[1], message)
    with np.errstate(all="ignore"):
        return number_cells(np.divide(above, below))


def _filled(inputs: Inputs, step: Derived) -> Cells:
    empty = [inputs.measurements(name).rows_where(is_missing_measurement) for name in step.headers]
    return number_cells(len(empty) - np.sum(empty, axis=0))


def _recode(inputs: Inputs, step: Derived) -> Cells:
    header = step.headers[0]
    column = inputs.column(header)
    codes = Matcher(step.values, column.values, inputs.table.usual_mark(inputs.settings))
    no_value = set(inputs.settings.missing_everywhere)

    def recoded(text: str) -> str:
        if (code := codes.match(text)) is not None:
            return numerals.from_config(step.values[code] or "NA")
        return text if is_missing_name(text) else "NA"

    inputs.add_fault(
        column.rows_where(
            lambda t: codes.match(t) is None and not is_missing_name(t) and t not in no_value
        ),
        header,
        f"not among the `values` of {quoted(inputs.name)} in `derive` "
        f"({first_few(step.values, 12)}). Correct it, or add it there.",
    )
    column = column.mapped(recoded)
    return column.values, column.codes


def _date_of(inputs: Inputs, step: Derived) -> Cells:
    columns = [inputs.measurements(header) for header in step.headers]
    codes = group_codes((column.codes for column in columns), len(inputs.table))
    values = []
    for row in first_rows(codes, np.arange(len(codes))).tolist():
        parts = [label_spelling(column.cell(row)) for column in columns]
        is_empty = any(map(is_missing_measurement, parts))
        values.append("NA" if is_empty else cell_text(dates.from_parts(*parts)))
    message = (
        f"not a possible date with its {first_few(map(quoted, step.headers[:-1]))}. Correct it."
    )
    inputs.add_fault(
        np.array([not text for text in values], bool)[codes], step.headers[-1], message
    )
    return values, codes


def _part_of_date(inputs: Inputs, step: Derived) -> Cells:
    days = pd.DatetimeIndex(inputs.dates(step.headers[0])[0])
    return number_cells(np.asarray(days.year if step.year_of else days.month, dtype=float))


_STEPS: dict[str, Callable[[Inputs, Derived], Cells]] = {
    "classes": _classes,
    "hours_between": _hours,
    "product": _product,
    "ratio": _ratio,
    "filled": _filled,
    "recode": _recode,
    "date_of": _date_of,
    "year_of": _part_of_date,
    "month_of": _part_of_date,
}


def _with_derived(table: Table, name: str, step: Derived, settings: DataSettings) -> Table:
    inputs = Inputs(name, table, settings)
    sources = [inputs.index(header) for header in step.headers]
    replaced = table.index(name)
    if replaced is not None and replaced not in sources:
        raise UnreadableError(
            f"`derive` makes the column {quoted(name)}, but there is one already, "
            f"{quoted(table.header.names[replaced])}. Give the new one another name.",
            table.header.line,
        )
    values, codes = _STEPS[step.step](inputs, step)
    column = _placed(Column(values, narrow(codes), table.body.lines), inputs, sources)
    if replaced is not None:
        names = list(table.header.names)
        names[replaced] += " (as typed)"
        table = replace(table, header=table.header.renamed(names))

    index, places = len(table.header.names), {table.joined.get(source) for source in sources}
    table = table.with_made(name, column)
    faults = [Underived(rows, source, index, message) for rows, source, message in inputs.faults]
    first = first_few(column.cell(row) or "NA" for row in range(min(len(table), _SHOWN_VALUES)))
    made_from = first_few(map(quoted, step.headers))
    notes = [f"{quoted(name)} is derived from {made_from}, and begins {first}.", *inputs.notes]
    return replace(
        table,
        body=replace(table.body, underived=[*table.body.underived, *faults]),
        derived=table.derived | {name},
        spent=table.spent | _spent(table, step, sources, replaced),
        joined=table.joined | ({} if None in places else {index: table.joined[sources[0]]}),
        notes=[*table.notes, *(f"{table.path}: {note}" for note in notes)],
        warnings=[*table.warnings, *inputs.warnings],
    )


def _placed(column: Column, inputs: Inputs, sources: list[int]) -> Column:
    """The column with the lines of its sources. A row that could not be derived has line 0."""
    table = inputs.table
    columns = [table.body.columns[source] for source in sources]
    if all(source in table.joined for source in sources):
        first = columns[0]
        origins = [origin._replace(header=inputs.name) for origin in first.origins]
        column = Column(column.values, column.codes, first.lines, origins, first.origin_codes)
    unknown = np.logical_or.reduce([inputs.faulty, *(source.lines == 0 for source in columns)])
    if unknown.any():
        column = replace(column.with_cells(unknown, ""), lines=np.where(unknown, 0, column.lines))
    return column.take(np.arange(len(table)))


def _spent(table: Table, step: Derived, sources: list[int], replaced: int | None) -> set[int]:
    """The sources of which the new column says all that matters. A net's start also names it."""
    names = table.header.names
    is_sum = step.step in ("hours_between", "product", "ratio", "filled")
    return {
        source
        for source in sources
        if source == replaced
        or step.date_of
        or (is_sum and not vocabulary.says_only(names[source], vocabulary.EVENT))
    }
