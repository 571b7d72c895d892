"""A column of text to the values its role asks for, with the reason for each bad cell."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fishcount.tables.columns.roles import Role
from fishcount.tables.files.body import Column
from fishcount.tables.record.problems import MISSING_KEY, UnreadableError, first_few, quoted
from fishcount.tables.values import cells, date_order, dates, numerals, units

NUMERIC = ("count", "integer", "number")
DATE_TYPE = "datetime64[us]"
_CODES = (-9, -88, -99, -99.9, -999, -999.9, -9999, -99999, 99, 999, 9999, 99999)
_LARGEST_EXACT = 2.0**53


@dataclass
class Parsed:
    """A parsed column. Each array has one entry for each of its distinct values."""

    values: np.ndarray
    missing: np.ndarray
    faults: dict[str, np.ndarray] = field(default_factory=dict)
    """What is wrong, to the values it is wrong with."""

    def add_fault(self, message: str, mask: np.ndarray) -> None:
        """Record a reason for the masked values. A value keeps only the first reason found."""
        for earlier in (self.missing, *self.faults.values()):
            mask = mask & ~earlier
        if mask.any():
            self.faults[message] = mask


def parse_names(column: Column, role: Role) -> Parsed:
    spell = cells.label_spelling if role.kind == "label" else str.strip
    names = [spell(text) for text in column.values]
    missing = _flags(map(cells.is_missing_name, names))
    unknown = np.zeros(len(names), dtype=bool)
    if role.choices is not None:
        choices = {cells.label_key(choice): choice for choice in role.choices}
        keys = [cells.label_key(name) for name in names]
        unknown = _flags(key not in choices for key in keys)
        missing &= unknown
        names = [choices.get(key, name) for key, name in zip(keys, names, strict=True)]
    parsed = Parsed(np.array(names, dtype=object), missing)
    parsed.values[missing] = None
    _add_spreadsheet_errors(parsed, column, ~missing)
    if unknown.any():
        listed = first_few(role.choices or (), 20)
        parsed.add_fault(
            f"not in `{role.choices_from}` ({listed}). Correct it, add it there, or leave such "
            "rows out with `where`."
            if role.choices_from
            else f"not one of {listed}. Correct it.",
            unknown,
        )
    return parsed


def parse_numbers(column: Column, role: Role, mark: str) -> Parsed:
    values = np.array([numerals.parse_number(text, mark) for text in column.values], dtype=float)
    unread = np.isnan(values)
    parsed = _measurements(values, column, unread)
    _add_other_units(parsed, column, role, unread)
    other_way = unread.copy()
    other_way[unread] = [
        not np.isnan(numerals.parse_number(column.values[code], numerals.OTHER_MARK[mark]))
        for code in np.flatnonzero(unread)
    ]
    parsed.add_fault(
        f"not a number in a column whose decimal mark is '{mark}'. Write it like the others.",
        other_way,
    )
    parsed.add_fault("not a number. Correct it, or write NA if there is no value.", unread)
    if role.kind != "number":
        # A spreadsheet formula can leave 2.9999999999999996 for 3.
        parsed.values = np.round(values) + 0.0
        parsed.add_fault("not a whole number. Correct it.", np.abs(values - parsed.values) > 1e-9)
        parsed.add_fault("too large to be real. Correct it.", np.abs(values) > _LARGEST_EXACT)
    if role.kind == "count":
        parsed.add_fault(
            "a count cannot be negative. Correct it, or write NA if there is no value.", values < 0
        )
    if role.positive:
        parsed.add_fault("must be more than zero. Correct it.", values <= 0)
    if role.minimum is not None:
        bound = "cannot be negative" if role.minimum == 0 else f"must be at least {role.minimum:g}"
        parsed.add_fault(f"{bound}. Correct it.", values < role.minimum)
    if role.maximum is not None:
        parsed.add_fault(f"must be at most {role.maximum:g}. Correct it.", values > role.maximum)
    _name_codes(parsed, values)
    return parsed


def undecided_mark(column: Column, example: str) -> UnreadableError:
    return UnreadableError(
        "the mark could be a decimal mark or a thousands separator. Say which mark the file uses "
        "for decimals, with `decimal: point` or `decimal: comma` under `data`.",
        column.first_line(example),
        example,
    )


def _name_codes(parsed: Parsed, values: np.ndarray) -> None:
    """Add advice on `missing` to the faults of values such as -99, which are probably codes."""
    is_code = np.isin(values, _CODES)
    for message, faulty in list(parsed.faults.items()):
        for code in np.unique(values[faulty & is_code]):
            reason = message.partition(". ")[0]
            cure = f"If it stands for no value, add {MISSING_KEY}[{code:g}]` under `data`."
            parsed.faults[f"{reason}. {cure}"] = faulty & (values == code)
        parsed.faults[message] = faulty & ~is_code


def _add_other_units(parsed: Parsed, column: Column, role: Role, among: np.ndarray) -> None:
    """Record a fault for each value with a unit that is not the role's own."""
    found: dict[str, list[int]] = {}
    for code in np.flatnonzero(among).tolist():
        if unit := units.unit_in(column.values[code]):
            found.setdefault(unit, []).append(code)
    own = units.unit_of(role.name)
    needed = f"in {own}. Convert it" if own else "a plain number. Take the unit off"
    for unit, codes in found.items():
        mask = np.zeros(len(among), dtype=bool)
        mask[codes] = True
        parsed.add_fault(f"has the unit {quoted(unit)}, but {role.name} is {needed}.", mask)


def parse_dates(column: Column, whole_column: Column, order: str | None) -> Parsed:
    """A column's dates, with the reason for each that cannot be read.

    `whole_column` includes the rows that `where` left out, which may settle the order.
    """
    texts = [dates.without_time(text) for text in column.values]
    declared = f" with `date_order: {order}`" if order else ""
    order = date_order.order_of(column, whole_column, order)
    days = {text: dates.parse_date(text, order) for text in set(texts)}
    distinct = dict(zip(days, np.array(list(days.values()), dtype=DATE_TYPE), strict=True))
    values = np.array([distinct[text] for text in texts], dtype=DATE_TYPE)
    parsed = _measurements(values, column, np.isnat(values))
    yearless = np.isnat(values)
    yearless[yearless] = [dates.lacks_year(texts[code]) for code in np.flatnonzero(yearless)]
    parsed.add_fault(
        "the date has no year. Add it, or give the table a column `year` (under another header, "
        "name it in `columns`).",
        yearless,
    )
    parsed.add_fault(
        f"not a possible date{declared}. Correct it; 2024-10-31 is the safest form.",
        np.isnat(values),
    )
    return parsed


def _measurements(values: np.ndarray, column: Column, unread: np.ndarray) -> Parsed:
    missing = unread.copy()
    missing[unread] = [
        cells.is_missing_measurement(column.values[code]) for code in np.flatnonzero(unread)
    ]
    parsed = Parsed(values, missing)
    _add_spreadsheet_errors(parsed, column, unread)
    return parsed


def _add_spreadsheet_errors(parsed: Parsed, column: Column, among: np.ndarray) -> None:
    errors = among.copy()
    errors[among] = [
        cells.is_spreadsheet_error(column.values[code]) for code in np.flatnonzero(among)
    ]
    parsed.add_fault("a spreadsheet error. Mend the formula, or write the value or NA.", errors)


def _flags(truths: Iterable[bool]) -> np.ndarray:
    return np.fromiter(truths, dtype=bool)
