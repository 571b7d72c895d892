"""The rows that `where` keeps, and those of one part of a study."""

import datetime
import math
from collections.abc import Iterable

import numpy as np

from fishcount.core.caution import Caution
from fishcount.tables.files.body import Body, Column
from fishcount.tables.record.findings import Findings
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.settings import DataSettings, Range
from fishcount.tables.values import dates
from fishcount.tables.values.cells import is_missing_measurement, label_key, nearest
from fishcount.tables.values.equality import Matcher
from fishcount.tables.values.numerals import parse_number, value_key, without_codes

_REMEMBERED_VALUES = 500


class Selection:
    """Applies `where` file by file, and remembers what it met in order to explain a miss."""

    def __init__(self, settings: DataSettings) -> None:
        self.wanted = {
            header: [values] if isinstance(values, str) else values
            for header, values in settings.where.items()
            if not isinstance(values, Range)
        }
        self._settings = settings
        self._seen: dict[str, list[str]] = {}
        self._matched: dict[str, set[str]] = {header: set() for header in self.wanted}
        self._unplaced: list[tuple[str, list[int], str]] = []
        self._notes: list[str] = []
        self._unfilled: list[tuple[str, str]] = []
        self._files: list[str] = []
        self._kept = 0

    def rows(self, path: str, body: Body, columns: dict[str, int], mark: str) -> np.ndarray:
        """Which rows meet every condition. `columns` has the place of each header of `where`."""
        return all_of(self.masks(path, body, columns, mark).values(), len(body.lines))

    def masks(
        self, path: str, body: Body, columns: dict[str, int], mark: str
    ) -> dict[str, np.ndarray]:
        """The rows that meet each condition, or that are too faulty to tell."""
        masks, unplaced = {}, {}
        for header, index in columns.items():
            column, condition = body.columns[index], self._settings.where[header]
            if isinstance(condition, Range):
                hits, unplaced[header] = self._in_range(column, condition, mark)
                slipped = list(body.misaligned)
            else:
                hits = self._listed(header, column, mark)
                slipped = slipped_lines(body, self.wanted[header], mark)
                if _heads_blocks(column):
                    self._unfilled.append((path, header))
            masks[header] = hits | (column.lines == 0) | np.isin(body.lines, slipped)
        for header, rows in unplaced.items():
            others = (mask for name, mask in masks.items() if name != header)
            lines = np.unique(body.lines[rows & ~masks[header] & all_of(others, len(rows))])
            message = (
                f"left out by the range in `where`, since {quoted(header)} holds no number or date "
                "there. Correct it; dates such as 01/02/2024 need `date_order`."
            )
            if len(lines):
                self._unplaced.append((path, lines.tolist(), message))
        if columns and len(body.lines):
            self._files.append(path)
            self._kept += int(all_of(masks.values(), len(body.lines)).sum())
        return masks

    def _listed(self, header: str, column: Column, mark: str) -> np.ndarray:
        matcher = Matcher(self.wanted[header], column.values, mark)
        matches = list(map(matcher.match, column.values))
        self._matched[header].update(label_key(value) for value in matches if value is not None)
        for spellings in matcher.kept_apart.values():
            if others := [text for text in spellings if matcher.match(text) is None]:
                self._notes.append(
                    f"`where` left out {first_few(map(quoted, others))} in {quoted(header)}: the "
                    "same number as one asked for, but written differently. To keep it, list it."
                )
        self._seen.setdefault(header, []).extend(column.values[:_REMEMBERED_VALUES])
        return np.array([value is not None for value in matches], dtype=bool)[column.codes]

    def _in_range(self, column: Column, bounds: Range, mark: str) -> tuple[np.ndarray, np.ndarray]:
        """The rows within the range, and those of which it cannot be told."""
        texts = without_codes(column.values, self._settings.missing_everywhere, mark)
        by_date = isinstance(bounds.min or bounds.max, datetime.date)
        order = self._settings.date_order or dates.likeliest_order(texts)

        def place(text: str) -> float:
            if not by_date and not math.isnan(number := parse_number(text, mark)):
                return number
            days = [dates.parse_date(dates.without_time(text), order or o) for o in dates.ORDERS]
            # A range of years may be asked of a column of dates.
            places = {d.toordinal() if by_date else d.year for d in days if d}
            return places.pop() if len(places) == 1 else math.nan

        values = np.array([place(text) for text in texts], dtype=float)
        unplaced = np.isnan(values)
        # A fish that was not measured was still caught, so a catch list must not lose it unsaid.
        if self._settings.layout != "catch_list":
            unplaced[unplaced] = [
                not is_missing_measurement(texts[code]) for code in np.flatnonzero(unplaced)
            ]
        low, high = _number(bounds.min, -math.inf), _number(bounds.max, math.inf)
        return ((values >= low) & (values <= high))[column.codes], unplaced[column.codes]

    def report(self, findings: Findings, may_be_empty: bool = False) -> None:
        misses = [
            f"no row has {quoted(value)} in {quoted(header)}; {nearest(value, seen, 'it holds')}"
            for header, seen in self._seen.items()
            for value in self.wanted[header]
            if seen and label_key(value) not in self._matched[header]
        ]
        for note in self._notes:
            findings.note(note)
        for path, header in self._unfilled:
            text = (
                f"{path}: {quoted(header)} seems to be written only on each block's first row, "
                "so `where` left out the rows below it. To keep them, add "
                f"`fill_down: [{header}]` under `data`."
            )
            findings.warn(Caution("where_on_first_rows", text, lowers_trust=True))
        if self._files and not self._kept and (misses or not may_be_empty):
            unplaced = [f"Rows were {message}" for _, _, message in self._unplaced]
            reason = " ".join(misses + unplaced) or "no row meets all of its conditions at once."
            message = f"`where` leaves no rows: {reason}"
            findings.structural.append(Problem(file=first_few(self._files), message=message))
        else:
            for miss in misses:
                findings.warn(Caution("where_matches_nothing", f"In `where`, {miss}"))
            for path, lines, message in self._unplaced:
                findings.warn_of_lines(path, lines, Caution("where_unplaced", message))


def _heads_blocks(column: Column) -> bool:
    """Whether a column starts with a value, is mostly empty, and never repeats the value above."""
    filled = column.rows_where(str.strip)
    if not len(filled) or not filled[0] or filled.mean() > 0.5:
        return False
    return bool(np.diff(column.codes[filled].astype(int)).all())


def all_of(masks: Iterable[np.ndarray], size: int) -> np.ndarray:
    rows = np.ones(size, dtype=bool)
    for mask in masks:
        rows &= mask
    return rows


def rows_of_part(body: Body, index: int, value: str) -> np.ndarray:
    """The rows with this label in a column of `by`, or that are too faulty to tell."""
    column, key = body.columns[index], label_key(value)
    slipped = np.isin(body.lines, slipped_lines(body, [value], "."))
    return column.rows_where(lambda text: label_key(text) == key) | (column.lines == 0) | slipped


def slipped_lines(body: Body, values: Iterable[str], mark: str) -> list[int]:
    """The misaligned lines in which a wanted value may have slipped into another column."""
    wanted = {value_key(value, ".") for value in values}
    return [
        line
        for line, text in body.misaligned.items()
        if any(value_key(cell, mark) in wanted for cell in text.split("\t"))
    ]


def _number(bound: float | datetime.date | None, default: float) -> float:
    if isinstance(bound, datetime.date):
        return bound.toordinal()
    return default if bound is None else bound
