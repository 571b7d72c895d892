"""The running account of a study's reading: its problems, and the fate of every row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

from fishcount.core.caution import Caution
from fishcount.tables.files import limits
from fishcount.tables.record.ledger import FileRecord, Ledger, Problem
from fishcount.tables.record.problems import MISSING_KEY, DataError, counted, first_few

BAD_ROW = "bad row"
OTHER_FISH = "only shows that an event was fished"
NOT_SELECTED, OTHER_PART = "not selected by `where`", "not in this part"
_UNSEEN = (
    *(BAD_ROW, NOT_SELECTED, OTHER_PART),
    *("empty row", "above the header", "repeated header", "row of units"),
)
"""Rows dropped for any other reason were read and found sound."""
_MANY_BAD_ROWS = 5
SKIP_ADVICE = "To go on without the bad rows, add `on_bad_rows: skip` under `data`."


class Findings:
    def __init__(self, skip_bad_rows: bool, row_per_line: bool = True) -> None:
        self.row_per_line = row_per_line
        self.ledger = Ledger()
        self.structural: list[Problem] = []
        """Problems that leaving rows out cannot mend."""
        self._skip = skip_bad_rows
        self._bad_rows: list[Problem] = []
        self._unlisted = 0
        self._parsed: dict[str, int] = {}
        self._removed: dict[str, dict[int, int]] = {}
        self.has_events = False
        """A catch list with events is not empty, even if none of its rows is a fish asked for."""

    def open_record(self, record: FileRecord) -> None:
        """Start a file's account, afresh if it was read before."""
        self.ledger.files[:] = [r for r in self.ledger.files if r.path != record.path] + [record]
        self._parsed[record.path] = 0
        self._removed[record.path] = {}

    def record(self, path: str) -> FileRecord:
        if path not in self._parsed:
            self.open_record(FileRecord(path=path))
        return next(record for record in self.ledger.files if record.path == path)

    def keep(self, path: str, rows: int) -> None:
        record = self.record(path)
        self._parsed[path] = rows
        record.rows_kept = max(0, rows - sum(self._removed[path].values()))

    def count_dropped(self, path: str, reason: str, rows: int) -> None:
        dropped = self.record(path).rows_dropped
        if rows:
            dropped[reason] = dropped.get(reason, 0) + rows

    def remove(self, path: str, lines: Iterable[int], reason: str) -> None:
        """Move kept rows to the dropped ones, each only once."""
        self.remove_records(path, dict.fromkeys(lines, 1), reason)

    def remove_records(self, path: str, records: Mapping[int, int], reason: str) -> None:
        """As `remove`.

        `records` maps a number that identifies each to the rows of the file behind it.
        """
        self.record(path)
        new = {key: rows for key, rows in records.items() if key not in self._removed[path]}
        self._removed[path] |= new
        self.count_dropped(path, reason, sum(new.values()))
        self.keep(path, self._parsed[path])

    def add_bad_rows(self, rows: Sequence[int], problem: Callable[[int], Problem]) -> None:
        self._bad_rows += map(problem, rows[: limits.MAX_LISTED])
        self._unlisted += max(0, len(rows) - limits.MAX_LISTED)

    def add_shape_faults(self, rows: Sequence[int], problem: Callable[[int], Problem]) -> None:
        self.structural += map(problem, rows[: limits.MAX_LISTED])
        self._unlisted += max(0, len(rows) - limits.MAX_LISTED)

    def note(self, text: str) -> None:
        if text not in self.ledger.notes:
            self.ledger.notes.append(text)

    def warn(self, text: Caution) -> None:
        if text not in self.ledger.warnings:
            self.ledger.warnings.append(Caution.of(text))

    def warn_of_lines(self, path: str, lines: Sequence[int], message: Caution) -> None:
        if lines:
            noun = "line" if len(lines) == 1 else "lines"
            where = f"{path}, {noun} {first_few(map(str, lines[:5]), 5, len(lines))}"
            self.warn(Caution.of(message).reworded(f"{where}: {message}"))

    def fail(self, message: str = "") -> NoReturn:
        last = [Problem(file="", message=message)] if message else []
        problems = _distinct([*self.structural, *last, *self._in_file_order()])
        raise DataError(problems, self._unlisted)

    def check(self) -> None:
        if self.structural:
            self.fail()
        files = [record for record in self.ledger.files if not record.joined_on]
        kept = sum(record.rows_kept for record in files)
        none_left = bool(files) and not kept and not self.has_events
        bad = sum(record.rows_dropped.get(BAD_ROW, 0) for record in files)
        others = sum(n for r in files for why, n in r.rows_dropped.items() if why not in _UNSEEN)
        if kept and bad >= _MANY_BAD_ROWS and bad > kept + others:
            advice = (
                f"{bad:,} of {bad + kept + others:,} rows are bad, which is too many to be stray "
                "cells, so they cannot be skipped. Check `columns`; name a code for no value in "
                "`missing`, and leave out other kinds of rows with `where`."
            )
            raise DataError(self._in_file_order(), self._unlisted, advice)
        if self._bad_rows and not self._skip:
            coded = any(MISSING_KEY in problem.message for problem in self._bad_rows)
            advice = "" if none_left or coded else SKIP_ADVICE
            raise DataError(self._in_file_order(), self._unlisted, advice)
        if none_left:
            self.fail(f"no rows are left to analyse ({'; '.join(map(_losses, files))}).")
        self.ledger.skipped[:] = self._in_file_order()
        if self._unlisted:
            self.note(f"Only the first {limits.MAX_LISTED:,} bad rows of each kind are listed.")

    def _in_file_order(self) -> list[Problem]:
        return sorted(_distinct(self._bad_rows), key=lambda p: (p.file, p.line or 0))


def _distinct(problems: Iterable[Problem]) -> list[Problem]:
    """The problems without repeats. A joined or wide table's cell may be met through many rows."""
    return list({(p.file, p.line, p.column, p.value, p.message): p for p in problems}.values())


def _losses(record: FileRecord) -> str:
    losses = [f"{counted(n, 'row')} dropped: {why}" for why, n in record.rows_dropped.items()]
    return f"{record.path}: {', '.join(losses) or 'no rows below the header'}"
