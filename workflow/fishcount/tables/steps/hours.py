"""`hours_between`: the time from a start to an end, in the forms that field sheets give them."""

from collections.abc import Sequence

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.record.problems import counted, quoted
from fishcount.tables.steps.inputs import Inputs
from fishcount.tables.values import clock
from fishcount.tables.values.cells import is_missing_measurement

_DAY = 24.0
_NO_TIME = "not a time of day. Write it as 18:30, or as 2024-06-03 18:30 with its date."


def hours_between(inputs: Inputs, start: Sequence[str], end: Sequence[str]) -> np.ndarray:
    """Each of `start` and `end` is one header, or those of a date and of a time."""
    (first, first_dated), (last, last_dated) = _moments(inputs, start), _moments(inputs, end)
    # An end with no date of its own, or that shares the start's, is the next such time of day.
    by_clock = ~(first_dated & last_dated) | (start[0] == end[0])
    hours = last - first
    overnight = by_clock & (last % _DAY < first % _DAY) & ~inputs.faulty
    hours[by_clock] %= _DAY
    with_dates = "give the dates too, as `hours_between: [[DATE, TIME], [DATE, TIME]]`"
    inputs.add_fault(
        by_clock & (hours == 0),
        end[-1],
        f"the same time as {quoted(start[-1])}, which could be 0 or 24 hours. Correct it, or "
        f"{with_dates}.",
    )
    inputs.add_fault(hours < 0, end[0], f"earlier than {quoted(start[0])}. Correct one of them.")
    if overnight.any():
        inputs.notes.append(
            f"In {counted(int(overnight.sum()), 'row')}, {quoted(end[-1])} is the earlier time "
            "of day, and was taken to be on the next day."
        )
    long_nights = overnight & (hours > _DAY / 2)
    if (by_clock & ~overnight & (hours < _DAY / 4) & ~inputs.faulty).any():
        inputs.warn(
            long_nights,
            end[-1],
            Caution(
                "hours_past_midnight",
                f"{quoted(inputs.name)} was taken to run overnight, but in other rows to last a "
                "few hours of one day. If those also ran overnight, or the clock has 12 hours, "
                f"the hours are wrong. Use a 24-hour clock, and {with_dates}.",
            ),
        )
    return hours


def _moments(inputs: Inputs, headers: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's hours since 1970 or, if it has no date, since midnight; and which have a date."""
    column = inputs.measurements(headers[-1])
    # A workbook stores midnight as a bare date.
    is_stored = not next((o.grid for o in column.origins), inputs.table.header.grid).delimiter
    times = np.array([clock.hour_of_day(text, is_stored) for text in column.values], dtype=float)
    unread = np.isnan(times)
    unread[unread] = [not is_missing_measurement(column.values[c]) for c in np.flatnonzero(unread)]
    inputs.add_fault(unread[column.codes], headers[-1], _NO_TIME)
    days, dated = _days(inputs, headers[0], needed=len(headers) == 2)
    return np.where(dated, days * _DAY, 0) + times[column.codes], dated


def _days(inputs: Inputs, header: str, needed: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each row's days since 1970, and which rows are meant to have a date."""
    days, dated = inputs.dates(header, lambda text: needed or not clock.is_time_alone(text))
    return (days - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"), dated | needed
