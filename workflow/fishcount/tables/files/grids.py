"""Text files, workbooks and DataFrames as numbered rows of text cells."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import pandas as pd

from fishcount.tables.files import workbooks
from fishcount.tables.files.decoding import file_bytes, find_encoding, text_lines
from fishcount.tables.files.sheet_marks import Marks
from fishcount.tables.record.problems import UnreadableError
from fishcount.tables.values.cells import cell_text

Row = tuple[int, list[str]]
"""The line on which a row starts, and its cells."""

SAMPLE_ROWS = 200
SPACE = "space"
DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": SPACE}

_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\n?', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|(\S+)', re.ASCII)
_UNCLOSED_QUOTE = 'a quotation mark (") opens a cell and is not closed. Remove it or close it.'


@dataclass
class Grid:
    """One way to cut a file into cells."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    encoding: str = ""
    sheet: str = ""
    in_memory: bool = False
    lines: Callable[[], Iterator[str]] | None = None
    marks: Marks = field(default_factory=Marks)

    @property
    def separator(self) -> str:
        """The delimiter's name."""
        return DELIMITERS.get(self.delimiter, self.delimiter)

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows that hold anything."""
        filled = (row for row in self.rows() if "".join(row[1]).strip())
        sample: list[Row] = []
        try:
            for row in islice(filled, SAMPLE_ROWS):
                sample.append(row)
        except UnreadableError:
            pass  # Perhaps the wrong separator; if not, reading the whole file reports it.
        return sample

    def starts_with_quote(self, line: int) -> bool:
        return bool(self.lines and next(islice(self.lines(), line - 1, None)).startswith('"'))


def file_grids(path: Path, sheet: str | None, encoding: str | None = None) -> list[Grid]:
    """The ways in which the file might be cut, the likeliest first."""
    content = file_bytes(path)
    if workbooks.is_workbook(content):
        name, rows = workbooks.open_sheet(content, sheet)
        return [Grid(rows, sheet=name, marks=rows.marks)]
    encoding = find_encoding(content, encoding)
    lines = partial(text_lines, content, encoding)
    declared = _DECLARED_SEPARATOR.fullmatch(next(lines(), ""))
    marks, first_line = ([declared[1]], 2) if declared else (list(DELIMITERS), 1)
    return [
        Grid(partial(_text_rows, lines, mark, first_line), mark, encoding, lines=lines)
        for mark in marks
    ]


def frame_grid(frame: pd.DataFrame, has_header: bool = True) -> Grid:
    """A DataFrame as a grid. Its rows are numbered as in a CSV file, with the header as line 1."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def rows() -> Iterator[Row]:
        if has_header:
            yield 1, [cell_text(name) for name in frame.columns]
        for line, row in enumerate(frame.itertuples(index=False, name=None), 1 + has_header):
            yield line, ["" if cell is pd.NA or cell is pd.NaT else cell_text(cell) for cell in row]

    return Grid(rows, in_memory=True)


def _text_rows(lines: Callable[[], Iterator[str]], mark: str, first_line: int) -> Iterator[Row]:
    rest = islice(lines(), first_line - 1, None)
    return (
        _spaced_rows(rest, first_line) if mark == " " else _delimited_rows(rest, mark, first_line)
    )


def _delimited_rows(lines: Iterator[str], mark: str, line: int) -> Iterator[Row]:
    pending: list[str] = []

    def remembered() -> Iterator[str]:
        for text in lines:
            pending.append(text)
            yield text
        # Only a quotation left open on the last line makes the parser ask for more.
        if pending:
            raise csv.Error

    try:
        for cells in csv.reader(remembered(), delimiter=mark, skipinitialspace=True):
            if len(pending) > 1:
                # Stray quotes are harmless within a line, but across lines they swallow rows.
                list(csv.reader(pending, delimiter=mark, skipinitialspace=True, strict=True))
            yield line, cells
            line += len(pending)
            pending.clear()
    except csv.Error as error:
        raise UnreadableError(_UNCLOSED_QUOTE, line, pending[0].strip()) from error


def _spaced_rows(lines: Iterator[str], first_line: int) -> Iterator[Row]:
    for line, text in enumerate(lines, start=first_line):
        if '"' not in text and text.isascii():  # split() would also cut at a no-break space
            yield line, text.split()
            continue
        cells = _SPACED_CELL.findall(text)
        if any(bare.startswith('"') for _, bare in cells):
            raise UnreadableError(_UNCLOSED_QUOTE, line, text.strip())
        yield line, [bare or inner.replace('""', '"').replace('\\"', '"') for inner, bare in cells]
