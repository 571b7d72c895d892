"""Result tables as CSV that is safe to open in a spreadsheet."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from numbers import Integral, Real
from types import NoneType

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    lines = [_line(columns), *(_line([row.get(name) for name in columns]) for row in rows)]
    return "".join(lines)


def _line(values: Sequence[object]) -> str:
    cells = [_number(value) if type(value) is float else _cell(value) for value in values]
    return (",".join(cells) or '""') + "\n"


@lru_cache(maxsize=4096, typed=True)  # the same labels and years fill thousands of rows
def _label(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    text = str(value)
    if _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(value: object) -> str:
    if type(value) in (str, int, bool, NoneType):
        return _label(value)
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, Integral):
        return _number(float(value))
    return _label(value if isinstance(value, bool | None) else str(value))


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    # Past 2**53 every float is whole, and its last digits mean nothing.
    if value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    return f"{value:.7g}"
