"""Reading `published`: a table of someone else's figures for the same study."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TypedDict

from fishcount.core.names import AVERAGE
from fishcount.errors import FishcountError
from fishcount.tables.files.store import Store
from fishcount.tables.files.table import Table
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import DataError
from fishcount.tables.settings import DataSettings
from fishcount.tables.values import numerals
from fishcount.tables.values.cells import is_missing_measurement

COLUMNS = ("median", "mean", "sd", "q2.5", "q97.5")
"""The columns of estimates.csv that a figure can stand beside."""

_TEXTS = ("part", "model", "group", "quantity", "column", "source", "note")
_NUMBERS = {
    "year": ("year",),
    "value": ("value",),
    "low": ("low", "lower", "q2.5"),
    "high": ("high", "upper", "q97.5"),
    "tolerance": ("tolerance",),
}
"""Each number, with the headers that it may have."""


class PublishedFigure(TypedDict):
    part: str
    model: str
    year: int | None
    group: str
    quantity: str
    column: str
    """Empty for the best estimate: the median, or a classical method's only number."""
    value: float
    low: float | None
    high: float | None
    tolerance: float | None
    source: str
    note: str


def read_published(folder: Path, name: str | None) -> list[PublishedFigure]:
    """The figures in a study's `published` file, or none if it names no file."""
    if not name:
        return []
    if not (folder / name).is_file():
        raise FishcountError(f"`published` names {name}, and there is no such file.")
    settings = DataSettings(files=[name])
    headers = [*_TEXTS, *(header for names in _NUMBERS.values() for header in names)]
    table = Store(settings, folder).table(name, headers)
    if lacking := [header for header in ("quantity", "value") if table.index(header) is None]:
        raise FishcountError(
            f"{name}, the `published` file, has no column `{lacking[0]}`. It needs `quantity` and "
            "`value`, with `model`, `year` and `group` as in estimates.csv."
        )
    problems: list[Problem] = []
    cells: dict[str, list] = {header: _texts(table, header) for header in _TEXTS}
    for field, names in _NUMBERS.items():
        cells[field] = _numbers(table, names, table.usual_mark(settings), problems)
    figures = [_figure({key: cells[key][row] for key in cells}) for row in range(len(table))]
    for line, figure in zip(table.body.lines.tolist(), figures, strict=True):
        if not any(problem.line == line for problem in problems):
            faults = _faults(figure)
            problems += [Problem(file=name, line=line, column=c, message=m) for c, m in faults]
    if problems:
        raise DataError(problems)
    return figures


def _texts(table: Table, header: str) -> list[str]:
    column = table.column(header)
    return [column.cell(row).strip() if column else "" for row in range(len(table))]


def _numbers(
    table: Table, headers: tuple[str, ...], usual_mark: str, problems: list[Problem]
) -> list[float | None]:
    header = next((name for name in headers if table.index(name) is not None), headers[0])
    column = table.column(header)
    if column is None:
        return [None] * len(table)
    shows_its_mark = any(numerals.Evidence.of(column.values).votes.values())
    mark = numerals.usual_mark(column.values) if shows_its_mark else usual_mark
    numbers: list[float | None] = []
    for row, line in enumerate(table.body.lines.tolist()):
        text = column.cell(row)
        number = numerals.parse_number(text, mark)
        if math.isnan(number) and not is_missing_measurement(text):
            problems.append(
                Problem(file=table.path, line=line, column=header, value=text, message="no number")
            )
        numbers.append(None if math.isnan(number) else number)
    return numbers


def _figure(row: dict) -> PublishedFigure:
    year = None if row["year"] is None else round(row["year"])
    return {**row, "year": year, "model": row["model"] or AVERAGE}  # type: ignore[typeddict-item]


def _faults(figure: PublishedFigure) -> Iterator[tuple[str, str]]:
    """Each fault of a row, as its column and a message."""
    if not figure["quantity"]:
        yield "quantity", "is empty"
    if figure["value"] is None:
        yield "value", "is empty"
    if figure["column"] not in ("", *COLUMNS):
        yield "column", f"must be empty, or one of {', '.join(COLUMNS)}"
    low, high = figure["low"], figure["high"]
    if (low is None) != (high is None):
        yield "low", "give both limits, or neither"
    elif low is not None and high is not None and low > high:
        yield "low", "is above the upper limit"
