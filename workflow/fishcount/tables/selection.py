"""The rows that `where` keeps."""

import math
from collections.abc import Iterable

import numpy as np

from fishcount.tables.body import Body
from fishcount.tables.cells import label_key, nearest
from fishcount.tables.findings import Findings
from fishcount.tables.ledger import Problem
from fishcount.tables.numerals import parse_number
from fishcount.tables.problems import first_few, quoted
from fishcount.tables.settings import DataSettings

_REMEMBERED_VALUES = 500


class Selection:
    """Applies `where` file by file, and remembers what it met in order to explain a miss."""

    def __init__(self, settings: DataSettings) -> None:
        self.wanted = {
            header: [values] if isinstance(values, str) else values
            for header, values in settings.where.items()
        }
        self._seen: dict[str, list[str]] = {}
        self._matched: dict[str, set[str | float]] = {header: set() for header in self.wanted}
        self._files: list[str] = []
        self._kept = 0

    def rows(self, path: str, body: Body, columns: dict[str, int], mark: str) -> np.ndarray:
        """`columns` maps each header of `where` that the file has to its place."""
        keep = np.ones(len(body.lines), dtype=bool)
        doubtful = dict(body.misaligned)
        for header, index in columns.items():
            column = body.columns[index]
            wanted = {_key(value, ".") for value in self.wanted[header]}
            typed = {label_key(value) for value in self.wanted[header]}
            hits = [_key(v, mark) in wanted or label_key(v) in typed for v in column.values]
            keep &= np.array(hits, dtype=bool)[column.codes]
            for value, hit in zip(column.values, hits, strict=True):
                if hit:
                    self._matched[header] |= {_key(value, mark), _key(value, ".")}
            self._seen.setdefault(header, []).extend(column.values[:_REMEMBERED_VALUES])
            doubtful = {
                line: text
                for line, text in doubtful.items()
                if wanted & _keys(text.split("\t"), mark)
            }
        if columns and len(keep):
            # In a misaligned row the wanted value may have slipped into another column.
            keep |= np.isin(body.lines, list(doubtful))
            self._files.append(path)
            self._kept += int(keep.sum())
        return keep

    def report(self, findings: Findings) -> None:
        misses = [
            f"no row has {quoted(value)} in {quoted(header)}; {nearest(value, seen, 'it holds')}"
            for header, seen in self._seen.items()
            for value in self.wanted[header]
            if seen and _key(value, ".") not in self._matched[header]
        ]
        if self._files and not self._kept:
            reason = " ".join(misses) or "no row meets all of its conditions at once."
            message = f"`where` leaves no rows: {reason}"
            findings.structural.append(Problem(file=first_few(self._files), message=message))
        else:
            for miss in misses:
                findings.warn(f"In `where`, {miss}")


def _key(text: str, mark: str) -> str | float:
    number = parse_number(text, mark)
    # Long tag numbers differ in digits that a float does not hold.
    return label_key(text) if math.isnan(number) or abs(number) > 2**53 else number


def _keys(texts: Iterable[str], mark: str) -> set[str | float]:
    return {_key(text, mark) for text in texts}
