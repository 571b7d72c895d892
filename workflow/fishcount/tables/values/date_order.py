"""Whether a column's dates have the day, the month or the year first."""

import re

from fishcount.tables.files.body import Column
from fishcount.tables.record.problems import UnreadableError, quoted
from fishcount.tables.values import dates
from fishcount.tables.values.cells import StoredDate

_SHORT_WITH_HYPHENS = re.compile(r"(\d\d)-\d\d?-(\d\d)")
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
    _refuse_year_first(every, whole_column)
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


def _refuse_year_first(typed: dict[str, str], column: Column) -> None:
    """Stop at 23-06-10, 23-06-11 and so on, which are more likely one season than many years."""
    unclear = [text for text in typed if dates.needs_order(text)]
    parts = [_SHORT_WITH_HYPHENS.fullmatch(text) for text in unclear]
    if not unclear or not all(parts) or not all(dates.parse_date(t, "ymd") for t in unclear):
        return
    first, last = ({part[place] for part in parts if part} for place in (1, 2))
    if len(first) < len(last) or not any(map(dates.is_date, unclear)):
        raise _error(
            "these dates seem to have the year first. If so, add `date_order: ymd` under `data`; "
            "if not, `date_order: dmy` or `date_order: mdy`.",
            column,
            typed[unclear[0]],
        )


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
