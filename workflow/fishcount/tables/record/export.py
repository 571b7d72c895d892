"""Result tables as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    lines = [_line(columns), *(_line([row.get(name) for name in columns]) for row in rows)]
    return "".join(lines)


def _line(values: Sequence[object]) -> str:
    # The writer quotes a bare CR only when its line ending holds one.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_cell, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):  # most cells, and the abstract classes below are slow to test
        return _number(float(value))
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return _number(float(value))
    text = str(value)
    runs_as_formula = _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if runs_as_formula else text


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    # Past 2**53 every float is whole, and its last digits mean nothing.
    if value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    return f"{value:.7g}"
