"""The running account of a study's reading: its problems, and the fate of every row."""

from collections.abc import Callable, Iterable, Sequence
from typing import NoReturn

from fishcount.tables import limits
from fishcount.tables.ledger import FileRecord, Ledger, Problem
from fishcount.tables.problems import DataError, counted, first_few

BAD_ROW = "bad row"
_SKIP_ADVICE = "To go on without the bad rows, add `on_bad_rows: skip` under `data`."


class Findings:
    def __init__(self, skip_bad_rows: bool) -> None:
        self.ledger = Ledger()
        self.structural: list[Problem] = []
        """Problems that leaving rows out cannot mend."""
        self._skip = skip_bad_rows
        self._bad_rows: list[Problem] = []
        self._unlisted = 0
        self._parsed: dict[str, int] = {}
        self._removed: dict[str, set[int]] = {}

    def open_record(self, record: FileRecord) -> None:
        """Start a file's account, afresh if it was read before."""
        self.ledger.files[:] = [r for r in self.ledger.files if r.path != record.path] + [record]
        self._parsed[record.path] = 0
        self._removed[record.path] = set()

    def record(self, path: str) -> FileRecord:
        if path not in self._parsed:
            self.open_record(FileRecord(path=path))
        return next(record for record in self.ledger.files if record.path == path)

    def keep(self, path: str, rows: int) -> None:
        record = self.record(path)
        self._parsed[path] = rows
        record.rows_kept = max(0, rows - len(self._removed[path]))

    def count_dropped(self, path: str, reason: str, rows: int) -> None:
        dropped = self.record(path).rows_dropped
        if rows:
            dropped[reason] = dropped.get(reason, 0) + rows

    def remove(self, path: str, lines: Iterable[int], reason: str) -> None:
        """Move kept rows to the dropped ones, each only once."""
        self.record(path)
        new = set(lines) - self._removed[path]
        self._removed[path] |= new
        self.count_dropped(path, reason, len(new))
        self.keep(path, self._parsed[path])

    def add_bad_rows(self, rows: Sequence[int], problem: Callable[[int], Problem]) -> None:
        self._bad_rows += map(problem, rows[: limits.MAX_LISTED])
        self._unlisted += max(0, len(rows) - limits.MAX_LISTED)

    def note(self, text: str) -> None:
        if text not in self.ledger.notes:
            self.ledger.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.ledger.warnings:
            self.ledger.warnings.append(text)

    def warn_of_lines(self, path: str, lines: Sequence[int], message: str) -> None:
        if lines:
            noun = "line" if len(lines) == 1 else "lines"
            self.warn(f"{path}, {noun} {first_few(map(str, lines[:5]), 5, len(lines))}: {message}")

    def fail(self, message: str = "") -> NoReturn:
        last = [Problem(file="", message=message)] if message else []
        raise DataError([*self.structural, *last, *self._in_file_order()], self._unlisted)

    def check(self) -> None:
        if self.structural:
            self.fail()
        files = self.ledger.files
        none_left = bool(files) and not any(record.rows_kept for record in files)
        if self._bad_rows and not self._skip:
            advice = "" if none_left else _SKIP_ADVICE
            raise DataError(self._in_file_order(), self._unlisted, advice)
        if none_left:
            self.fail(f"no rows are left to analyse ({'; '.join(map(_losses, files))}).")
        self.ledger.skipped[:] = self._in_file_order()
        if self._unlisted:
            self.note(f"Only the first {limits.MAX_LISTED:,} bad rows of each kind are listed.")

    def _in_file_order(self) -> list[Problem]:
        return sorted(self._bad_rows, key=lambda problem: (problem.file, problem.line or 0))


def _losses(record: FileRecord) -> str:
    losses = [f"{counted(n, 'row')} dropped: {why}" for why, n in record.rows_dropped.items()]
    return f"{record.path}: {', '.join(losses) or 'no rows below the header'}"
