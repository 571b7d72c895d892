"""Cells as text: how names are compared, and what counts as no value."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from fishcount.tables.record.problems import first_few, quoted

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_SPACE_OUTSIDE_NUMBERS = re.compile(r"(?<!\d) | (?!\d)")
_NOT_RAISED = re.compile(r"[^²³¹\u2070-\u209f]+")
_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0+")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0_]+[!?]|#{3,}|Err:\d+")

# Short codes such as ND and NS are also names of places, so they are missing only as measurements.
_NO_NAME = frozenset({"", "na", "n/a", "#n/a", "<na>", "-", "--", "–", "—"})
_NO_MEASUREMENT = _NO_NAME | {
    *(".", "?", "n.a.", "nan", "null", "nd", "n.d.", "n/d", "ns", "missing", "unknown"),
    *("no data", "no survey", "not surveyed", "not sampled", "not fished", "not counted"),
    *("not recorded", "not measured"),
}


BARE_FORMULA = "(a formula)"
"""Stands for a workbook's formula whose result was never stored."""


class StoredNumber(str):
    """A number that was stored as one, so its point is certainly a decimal point."""

    __slots__ = ()


class StoredDate(str):
    """A date that a workbook stored as one, perhaps after misreading what was typed."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """A cell of a workbook or a DataFrame, as a CSV file would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        if value != value:
            return ""
        whole = value.is_integer() and abs(value) < 1e16
        return str(int(value)) if whole else StoredNumber(float(value))
    if isinstance(value, datetime.datetime):
        return StoredDate(value.isoformat(" ").removesuffix(" 00:00:00"))
    if isinstance(value, datetime.date):
        return StoredDate(value)
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def label_spelling(text: str) -> str:
    text = tidy(text)
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else text


@lru_cache(maxsize=20_000)
def label_key(text: str) -> str:
    """A key that ignores a label's case and spacing. '1 11' is still not '11 1'."""
    if not text.isascii():  # Full-width letters and ligatures, but m² is not m2.
        text = _NOT_RAISED.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return _SPACE_OUTSIDE_NUMBERS.sub("", label_spelling(text).casefold())


@lru_cache(maxsize=20_000)
def header_key(text: str) -> str:
    """A key that ignores a header's case, spaces and punctuation."""
    key = label_key(text)
    if not any(map(str.isalpha, key)):
        return key
    return "".join(c for c in key if unicodedata.category(c)[0] in "LMN")


def is_missing_name(text: str) -> bool:
    return tidy(text).casefold() in _NO_NAME


def is_missing_measurement(text: str) -> bool:
    return tidy(text).casefold() in _NO_MEASUREMENT


def is_spreadsheet_error(text: str) -> bool:
    return _SPREADSHEET_ERROR.fullmatch(text.strip()) is not None


def nearest(word: str, known: Iterable[str], listing: str) -> str:
    """The nearest known name as a question, or else the names after `listing`."""
    names = {header_key(name): tidy(name) for name in known if name.strip()}
    key = header_key(word)
    close = get_close_matches(key, names, n=1) or [name for name in names if key in name]
    if close:
        return f"did you mean {quoted(names[close[0]])}?"
    return f"{listing} {first_few(map(quoted, names.values()), 25)}."


def natural_key(label: str) -> list[str]:
    """A sort key by which site 2 comes before site 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", label)]
