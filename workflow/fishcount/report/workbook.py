"""A study's tables as one Excel workbook, for pasting into other documents."""

import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from fishcount.report.answer import Answer
from fishcount.report.sheet_rows import SheetRows
from fishcount.study.analysis import Row
from fishcount.study.results import PART, Results

_ROWS_A_SHEET = 1_000_000
_HEADERS = {
    "sd": "Standard deviation",
    "q2.5": "Lower 95% limit",
    "q97.5": "Upper 95% limit",
    "q10": "Lower 80% limit",
    "q90": "Upper 80% limit",
    "rhat": "R-hat",
    "max_rhat": "Highest R-hat",
    "ess_bulk": "Effective draws",
    "min_ess_bulk": "Fewest effective draws",
    "elpd": "Score (elpd)",
    "se": "Standard error of score",
    "elpd_diff": "Score minus the best",
    "se_diff": "Standard error of difference",
    "p_loo": "Effective parameters",
    "high_k": "Observations with high k",
    "ok": "Passed",
    "crps": "CRPS",
    "power": "Chance of noticing",
    "decline": "Share lost",
    **{f"chance_{share}": f"Chance of {share}% of MSY" for share in (70, 80, 90)},
}


def workbook_bytes(
    results: Results, answer: Answer, parts: Mapping[str, Answer] | None = None
) -> bytes:
    """The result tables as an xlsx file. Text stays text, so a site called 007 or =A1 is safe."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bodies = SheetRows(book)
        # A fixed date, so that the same results give the same file.
        book.set_properties({"title": results.title, "created": datetime.datetime(2000, 1, 1)})
        _write_answer(book, results, answer)
        for name, rows in results.rows.items():
            columns = [column for column in results.columns(name) if column != PART]
            columns = [PART, *columns] if results.settings.by else columns
            for number, start in enumerate(range(0, len(rows), _ROWS_A_SHEET), 1):
                title = name.replace("_", " ").capitalize()[:27] + (
                    f" {number}" if number > 1 else ""
                )
                _write_table(book, bodies, title, columns, rows[start : start + _ROWS_A_SHEET])
        if summary := _summary(parts or {"": answer}):
            _write_table(book, bodies, "Summary", _filled(summary), summary)
    return bodies.put_into(buffer)


def _summary(answers: Mapping[str, Answer]) -> list[Row]:
    """The report's main figure as numbers, in the report's unit."""
    return [
        {
            PART: part,
            "measure": answer["measure"],
            "year": row["year"],
            "when": answer.get("when", "") if row is answer["estimates"][-1] else "",
            "estimate": row["median"],
            "q2.5": row["q2.5"],
            "q97.5": row["q97.5"],
        }
        for part, answer in answers.items()
        for row in answer["estimates"]
    ]


def _filled(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return [column for column in rows[0] if any(row[column] not in ("", None) for row in rows)]


def _readable(name: str) -> str:
    return _HEADERS.get(name, name.replace("_", " ").capitalize())


def _write_answer(book: Any, results: Results, answer: Answer) -> None:
    """Write the sheet with the headline and the warnings, so that they go with the numbers."""
    sheet = book.add_worksheet("Answer")
    bold = book.add_format({"bold": True, "valign": "top", "text_wrap": True})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, 100)
    lines = [("Study", results.title)]
    lines += (
        [("Simulated", "This is no real population.")] if results.settings.simulated_truth else []
    )
    lines += [("Warning", warning) for warning in answer["warnings"]]
    lines += [("Answer", answer["headline"]), *answer["parts"].items()]
    for row, (label, text) in enumerate(lines):
        sheet.write_string(row, 0, label, bold)
        sheet.write_string(row, 1, text, wrapped)


def _write_table(
    book: Any, bodies: SheetRows, title: str, columns: Sequence[str], rows: Sequence[Any]
) -> None:
    sheet = book.add_worksheet(title)
    bold = book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    for place, column in enumerate(columns):
        texts = [row[column] for row in rows[:500] if isinstance(row.get(column), str)]
        width = max(len(_readable(column)) + 4, *map(len, texts), 10)
        sheet.set_column(place, place, min(width, 60))
        sheet.write_string(0, place, _readable(column), bold)
    bodies.add(sheet, columns, rows)
