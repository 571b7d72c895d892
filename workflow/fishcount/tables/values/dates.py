"""Dates as people and spreadsheets write them. The time of day is left out."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from fishcount.core.names import FIRST_YEAR, LAST_LIKELY_YEAR
from fishcount.tables.values.cells import tidy

ORDERS = ("dmy", "mdy")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, None)
}
_TIME = re.compile(
    r"(?:,? |t)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?) ?"
    r"\(?(?:z|utc|gmt|[a-z]{1,4}t|msk|me[s]?z|[a-z]+/[a-z_]+)? ?(?:[+-]\d\d?(?::?\d\d)?)?\)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY, _NAME, _YEAR = r"(?P<d>\d{1,2})(?:st|nd|rd|th)?", r"(?P<m>[a-z]+)", r"(?P<y>\d{4}|\d\d)"
_GAP = r"[-/., ]"
_SELF_EVIDENT = [
    re.compile(rf"(?P<y>\d{{4}}){_GAP}(?P<m>\d{{1,2}}|[a-z]+){_GAP}{_DAY}"),
    re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)"),
    re.compile(rf"{_DAY}{_GAP}*{_NAME}{_GAP}*{_YEAR}"),
    re.compile(rf"{_NAME}{_GAP}*{_DAY}{_GAP}+{_YEAR}"),
]
_NEEDS_ORDER = re.compile(rf"(\d{{1,2}})[-/.] ?(\d{{1,2}})[-/.] ?{_YEAR}")
_NO_YEAR = re.compile(rf"{_DAY}{_GAP}*[a-z]+\.?|[a-z]+{_GAP}*\d\d?(?:st|nd|rd|th)?")
_NUMBERS_WITH_NO_YEAR = re.compile(r"\d\d?[-/]\d\d?|\d\d?\.\d\d?\.")
_LEAP_YEAR = "2000"
# Five digits span 1927 to 2173, which keeps a bare year from passing as a serial number.
_SERIAL = re.compile(r"([1-9]\d{4})(?:[.,]\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)
_CENTURY_PIVOT = 50


def without_time(text: str) -> str:
    return _TIME.sub("", tidy(text).lower())


def time_part(text: str) -> str:
    """The time of day that follows a date in tidy, lower-case text, without its zone."""
    written = _TIME.search(text)
    return written[1].strip() if written else ""


def parse_date(text: str, order: str) -> date | None:
    """The date in text that `without_time` has prepared, or None if there is none."""
    text = _WEEKDAY.sub("", text)
    if serial := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO + timedelta(days=int(serial[1]))
        return day if day.year <= LAST_LIKELY_YEAR else None
    if parts := _NEEDS_ORDER.fullmatch(text):
        first, second, year = parts.groups()
        if order == "ymd":
            return _date(first, second, year) if len(first) == len(year) == 2 else None
        return _date(year, second, first) if order == "dmy" else _date(year, first, second)
    for pattern in _SELF_EVIDENT:
        if parts := pattern.fullmatch(text):
            return _date(parts["y"], parts["m"], parts["d"])
    return None


def is_date(text: str) -> bool:
    """Whether text that `without_time` has prepared is a date in either order."""
    return any(parse_date(text, order) for order in ORDERS)


def is_written_date(text: str) -> bool:
    """Whether text is a date that could not be a plain number, as 44838 and 20221004 could."""
    text = without_time(text)
    return not text.replace(".", "", 1).isdigit() and is_date(text)


def year_of(text: str) -> int | None:
    """The year of a date, which needs no `date_order`."""
    days = (parse_date(without_time(text), order) for order in ORDERS)
    return next((day.year for day in days if day), None)


def time_of_day(text: str) -> tuple[int, int]:
    """The hour and minute written after a date; midnight if there are none."""
    written = _TIME.search(tidy(text).lower())
    if not written:
        return 0, 0
    hour, minute = map(int, re.findall(r"\d+", written[1])[:2])
    half = re.search(r"([ap])\.?m", written[1])
    return hour % 12 + 12 * (half[1] == "p") if half else hour, minute


def lacks_year(text: str) -> bool:
    """Whether text that `without_time` has prepared is a day and a month alone."""
    text = _WEEKDAY.sub("", text)
    shaped = _NO_YEAR.fullmatch(text) or _NUMBERS_WITH_NO_YEAR.fullmatch(text)
    return bool(shaped) and is_date(without_time(with_year(text, _LEAP_YEAR)))


def with_year(text: str, year: str) -> str:
    text = _TIME.sub("", tidy(text)).rstrip(".")
    return f"{text}{next((mark for mark in '-/.' if mark in text), ' ')}{year}"


def likeliest_order(values: Iterable[str]) -> str | None:
    """Day or month first, if some of these cells show it and none shows the other."""
    only, _ = order_evidence(map(without_time, values))
    return next(iter(only)) if len(only) == 1 else None


def order_evidence(texts: Iterable[str]) -> tuple[dict[str, str], str | None]:
    """For each order the first date that only it can read, and the first that both can."""
    only: dict[str, str] = {}
    ambiguous = None
    for text in texts:
        day_first, month_first = (parse_date(text, order) for order in ORDERS)
        if day_first == month_first:
            continue
        if day_first and month_first:
            ambiguous = ambiguous or text
        else:
            only.setdefault("dmy" if day_first else "mdy", text)
    return only, ambiguous


def needs_order(text: str) -> bool:
    """Whether text that `without_time` has prepared is a date like 10/4/22 or 4.10.2022."""
    return bool(_NEEDS_ORDER.fullmatch(_WEEKDAY.sub("", text)))


def from_parts(year: str, *rest: str) -> date | None:
    """The date of a year with a month, by number or name, and a day; or with a day of the year."""
    if not year.isdecimal() or not rest[-1].isdecimal() or len(rest[-1]) > 3:
        return None
    if len(rest) == 2:
        return _date(year, rest[0].lower().rstrip("."), rest[1])
    first = _date(year, "1", "1")
    day = first and first + timedelta(days=int(rest[0]) - 1)
    return day if first and day and day.year == first.year else None


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < _CENTURY_PIVOT else 1900
    if not FIRST_YEAR <= full_year <= LAST_LIKELY_YEAR:
        return None
    try:
        return date(full_year, _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
