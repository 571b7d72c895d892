"""Program MARK's .inp files: live recaptures, with a frequency column for each group."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd

from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.record.ledger import Problem

_COMMENT = re.compile(r"/\*.*?(?:\*/|(?P<open>\Z))|//[^\n]*", re.DOTALL)
_GROUP_LABEL = re.compile(r"glabel\s*\(\s*(\d+)\s*\)\s*=([^;\n]*)", re.IGNORECASE)
# Known fates and recoveries pair a live and a dead digit, and nothing follows a death.
_LIVE_DEAD = re.compile(r"(?:00)*(?:10(?:[01]0)*(?:[01]1(?:00)*)?|11(?:00)*)")
LIVE_DEAD_ADVICE = (
    "If so, set `live_dead: true` to use the live captures alone; if not, `live_dead: false`."
)
_KINDS_BY_OPENING = {
    r"known\s+fate": "known-fate data",
    r"nest\s+survival": "nest survival data",
    r"recovery\s+matrix": "a dead-recovery matrix",
    r"(?:recapture\s+matrix|m-?array)": "a summarised recapture matrix",
    r"proc\b": "commands for program RELEASE",
    r"(?:un)?marked\s+(?:seen|unidentified)|known\s+marks": "mark-resight data",
}
_KINDS_BY_HISTORY = {
    r"[01]*[+-][\d.+-]*": "mark-resight data",
    r"[01.]+": "occupancy data, or histories with unsampled occasions (dots)",
    r"[A-Za-z\d.]+": "multistate data (histories with codes other than 0 and 1)",
}
_ENOUGH_TO_JUDGE = 10
"""Records, below which a pattern may be chance."""


class _Record(NamedTuple):
    line: int
    history: str
    values: list[str]


def read_mark_files(
    reader: Reader, group: list[int] | None, live_dead: bool | None = None
) -> pd.DataFrame:
    """Rows of `history` and `frequency` for the chosen groups."""
    parts = [_read(reader, path, group, live_dead) for path in reader.files]
    return pd.concat(parts, ignore_index=True)


def looks_live_dead(histories: Iterable[str], fish: int) -> bool:
    distinct = {history for history in histories if "1" in history}
    return (
        fish >= _ENOUGH_TO_JUDGE
        and any("1" in history[2:] for history in distinct)
        and all(map(_LIVE_DEAD.fullmatch, distinct))
    )


def _read(
    reader: Reader, path: str, group: list[int] | None, live_dead: bool | None
) -> pd.DataFrame:
    text = "\n".join(reader.lines(path))
    records = list(_records(path, text))
    if not records:
        _fail(path, None, "the file holds no capture histories.")
    frequencies = _frequencies(path, records)
    _refuse_lookalikes(path, records, frequencies)
    fish = np.abs(frequencies).sum()
    if live_dead is None and looks_live_dead((record.history for record in records), fish):
        kind = "live-dead (LDLD) histories, as for known fates or dead recoveries"
        _fail(path, None, f"this MARK file appears to hold {kind}. {LIVE_DEAD_ADVICE}")
    columns = frequencies.shape[1]
    labels = [f"{number} is {name.strip()}" for number, name in _GROUP_LABEL.findall(text)]
    named = f" ({listed(labels)})" if labels else ""
    if group is None and columns > 1:
        _fail(
            path,
            None,
            f"there are {columns} frequency columns{named}. Choose one with `group: 1`, or "
            "pool some with `group: [1, 2]`.",
        )
    chosen = sorted(set(group or [1]))
    if chosen[-1] > columns:
        _fail(
            path,
            None,
            f"`group` asks for column {chosen[-1]}, but the file has "
            f"{counted(columns, 'frequency column')}.",
        )
    frequencies = frequencies[:, np.array(chosen) - 1]
    rows = pd.DataFrame(
        {
            "history": [record.history for record in records],
            "_file": path,
            "_line": [record.line for record in records],
        }
    )
    reader.keep(path, len(rows))
    reader.drop(rows, ~frequencies.any(axis=1), f"no fish in group {listed(chosen)}")
    record, column = np.nonzero(frequencies)
    return rows.iloc[record].assign(frequency=frequencies[record, column])


def _records(path: str, text: str) -> Iterator[_Record]:
    def line_breaks(comment: re.Match[str]) -> str:
        if comment["open"] is not None:
            line = text.count("\n", 0, comment.start()) + 1
            _fail(path, line, "a comment opens with /* and is never closed with */.")
        return " " + "\n" * comment[0].count("\n")

    statements = _COMMENT.sub(line_breaks, text).rstrip("\x1a\n").split(";")
    start = 1
    for number, statement in enumerate(statements, start=1):
        content = statement.strip()
        line = start + statement[: statement.find(content)].count("\n")
        start += statement.count("\n")
        if not content or _GROUP_LABEL.fullmatch(content):
            continue
        history, *values = content.split()
        if history.strip("01"):
            _refuse_by_name(path, line, content, history)
        if number == len(statements) or re.search(rf"\n\s*[01]{{{len(history)}}}\s", content):
            _fail(path, line, "this record does not end with a semicolon.", history)
        yield _Record(line, history, values)


def _refuse_by_name(path: str, line: int, content: str, history: str) -> NoReturn:
    for opening, kind in _KINDS_BY_OPENING.items():
        if re.match(opening, content, re.IGNORECASE):
            _unsupported(path, line, kind, content.splitlines()[0])
    for pattern, kind in _KINDS_BY_HISTORY.items():
        if re.fullmatch(pattern, history) and re.fullmatch(r"\S+[\s\d.+-]+", content):
            _unsupported(path, line, kind, history)
    message = "this is not a capture history followed by frequencies. Put notes inside /* */."
    _fail(path, line, message, content.splitlines()[0])


def _frequencies(path: str, records: list[_Record]) -> np.ndarray:
    columns = len(records[0].values)
    for line, history, values in records:
        if not values:
            _fail(path, line, "this history has no frequency after it.", history)
        if len(values) != columns:
            message = f"numbers after the history: {len(values)} here, {columns} in the first."
            _fail(path, line, message, history)
        for column, value in enumerate(values):
            if column and re.fullmatch(r"[+-]?\d*\.\d+(?:[eE][+-]?\d+)?", value):
                _unsupported(path, line, "individual covariates", value)
            if not re.fullmatch(r"[+-]?[0-9]{1,9}", value):
                _fail(path, line, "a frequency is a whole number of up to nine digits.", value)
    return np.array([record.values for record in records], dtype=np.int64)


def _refuse_lookalikes(path: str, records: list[_Record], frequencies: np.ndarray) -> None:
    """Stop at a MARK file that seems to hold another kind of data than live recaptures.

    The files do not say their kind, and several kinds share one syntax.
    """
    for record, fish in zip(records, frequencies, strict=True):
        if fish.any() and "1" not in record.history:
            kind = "occupancy or mark-resight data (a history with no capture)"
            _unsupported(path, record.line, kind, record.history)
    # Once every record has its one fish, further columns describe that fish.
    complete = (np.abs(frequencies).cumsum(axis=1) == 1).all(axis=0)
    if len(records) >= _ENOUGH_TO_JUDGE and complete.any() and not complete[-1]:
        _unsupported(path, None, "individual covariates")


def _unsupported(path: str, line: int | None, kind: str, value: str = "") -> NoReturn:
    message = (
        f"this MARK file appears to hold {kind}, which fishcount does not support. It reads live "
        "recaptures: a history of 0 and 1, then only a frequency for each group. If that is what "
        "these are, save them as a table with the columns history and frequency."
    )
    _fail(path, line, message, value)


def _fail(path: str, line: int | None, message: str, value: str = "") -> NoReturn:
    raise DataError([Problem(file=path, line=line, value=value, message=message)])
