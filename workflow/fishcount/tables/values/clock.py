"""Times of day, alone or after a date."""

import math
import re
from functools import lru_cache

from fishcount.tables.values import dates
from fishcount.tables.values.cells import StoredNumber, tidy

_HALF = r" ?(?:(?P<half>[ap])\.?m?\.?)"
_ALONE = [
    re.compile(rf"(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))?(?:{_HALF}| ?h(?:rs?)?)?"),
    re.compile(rf"(?P<h>\d\d?)(?:\.(?P<m>\d\d))?{_HALF}"),
    re.compile(r"(?P<h>\d\d?)(?P<m>\d\d)(?: ?h(?:rs?)?)?"),
    re.compile(r"(?P<h>0)(?P<m>0?)"),
]
_SERIAL = re.compile(r"(?:[1-9]\d{4}(?=[.,])|0(?=[.,]\d{3}))[.,](\d+)")
_SECONDS_IN_AN_HOUR = 3600


def hour_of_day(text: str, bare_date_is_midnight: bool = False) -> float:
    """18.5 for 18:30, 6:30 pm, 1830 or 2024-06-03 18:30; NaN if there is no time.

    18.30 is refused, since it could as well be 18:18.
    """
    if isinstance(text, StoredNumber) and 0 < float(text) < 1:  # a spreadsheet's part of a day
        return _to_the_second(24 * float(text))
    text = tidy(text).lower()
    if serial := _SERIAL.fullmatch(text):
        return _to_the_second(24 * float(f"0.{serial[1]}"))
    time = dates.time_part(text)
    if not time and bare_date_is_midnight and dates.is_date(text):
        return 0.0
    return _on_the_clock(time or text)


@lru_cache(maxsize=2_000)
def _on_the_clock(time: str) -> float:
    parts = next(filter(None, (form.fullmatch(time) for form in _ALONE)), None)
    if not parts:
        return math.nan
    given = parts.groupdict()
    hour, minute, second = (float(given.get(name) or 0) for name in "hms")
    if half := given.get("half"):
        hour = hour % 12 + 12 * (half == "p") if hour <= 12 or half == "p" else math.nan
    hours = hour + minute / 60 + second / _SECONDS_IN_AN_HOUR
    return hours if minute < 60 and second < 60 and hours <= 24 else math.nan


def is_time_alone(text: str) -> bool:
    return not math.isnan(hour_of_day(text)) and not dates.is_date(text)


def _to_the_second(hours: float) -> float:
    return round(hours * _SECONDS_IN_AN_HOUR) / _SECONDS_IN_AN_HOUR
