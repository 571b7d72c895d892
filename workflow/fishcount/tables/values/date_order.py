"""Whether a column's dates have the day, the month or the year first."""

import re

from fishcount.tables.files.body import Column
from fishcount.tables.record.problems import UnreadableError, quoted
from fishcount.tables.values import dates
from fishcount.tables.values.cells import StoredDate

YEAR_FIRST = (
    "these dates seem to have the year first. If so, add `date_order: ymd` under `data`; if not, "
    "`date_order: dmy` or `date_order: mdy`."
)
_SHORT = re.compile(r"(\d\d)([-/.])\d\d?\2(\d\d)")
_ISO_OR_SERIAL = re.compile(r"\d{4}-\d\d-\d\d|\d{5}")
_MONTHS = 12


def order_of(column: Column, whole_column: Column, declared: str | None) -> str:
    """The order in which to read `column`. Raises if it cannot be told, or the column has no one.

    `whole_column` includes the rows that `where` left out, which may settle it.
    """
    typed = _as_typed(column)
    every = typed if whole_column is column else _as_typed(whole_column)
    if any(map(dates.needs_order, every)):
        _refuse_swapped(every, whole_column)
    if declared:
        return declared
    if example := seems_year_first(whole_column, marks="-"):
        raise _error(YEAR_FIRST, whole_column, example)
    only, ambiguous = dates.order_evidence(typed)
    if len(only) > 1:
        day_first, month_first = typed[only["dmy"]], typed[only["mdy"]]
        raise _error(
            f"this date has the month first, but {quoted(day_first)} on line "
            f"{column.first_line(day_first)} has the day first. Write the column one way; "
            "setting `date_order` (dmy or mdy) lists the dates that do not fit.",
            column,
            month_first,
        )
    if ambiguous and not only:
        only, _ = dates.order_evidence(every)
        if len(only) != 1:
            raise _error(
                "these dates could have the day or the month first. Add `date_order: dmy` or "
                "`date_order: mdy` under `data`.",
                column,
                typed[ambiguous],
            )
    return next(iter(only), "dmy")


def _as_typed(column: Column) -> dict[str, str]:
    """Each date without its time, to the first cell that holds it."""
    typed: dict[str, str] = {}
    for text in column.values:
        typed.setdefault(dates.without_time(text), text)
    return typed


def seems_year_first(column: Column, marks: str = "-/.") -> str | None:
    """The first of dates such as 23-06-10 and 23-06-11, which are likelier one year than many."""
    unclear = {t: cell for t, cell in _as_typed(column).items() if dates.needs_order(t)}
    parts = [part for text in unclear if (part := _SHORT.fullmatch(text)) and part[2] in marks]
    if len(parts) < len(unclear) or not all(dates.parse_date(text, "ymd") for text in unclear):
        return None
    first, last = ({part[place] for part in parts} for place in (1, 3))
    is_likelier = len(first) < len(last) or not any(map(dates.is_date, unclear))
    return next(iter(unclear.values()), None) if is_likelier else None


def _refuse_swapped(typed: dict[str, str], column: Column) -> None:
    """Stop where a spreadsheet converted the dates that fit its own order, and left the rest."""
    only, ambiguous = dates.order_evidence(filter(dates.needs_order, typed))
    converted = {
        cell: day
        for text, cell in typed.items()
        # Once such a sheet is saved as text, only the lack of dates such as 05/10 gives it away.
        if isinstance(cell, StoredDate) or (not ambiguous and _ISO_OR_SERIAL.fullmatch(text))
        if (day := dates.parse_date(text, "dmy"))
    }
    swappable = [cell for cell, day in converted.items() if day.day != day.month]
    if only and swappable and all(day.day <= _MONTHS for day in converted.values()):
        raise _error(
            "day and month may be swapped. A spreadsheet seems to have turned the days up to the "
            f"12th into dates in its own order, and left {quoted(typed[min(only.values())])} and "
            "the like as text. Check them against the field sheets, and write all as 2024-10-31.",
            column,
            swappable[0],
        )


def _error(message: str, column: Column, cell: str) -> UnreadableError:
    return UnreadableError(message, column.first_line(cell), cell)
