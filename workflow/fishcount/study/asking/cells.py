"""Cells that could be read two ways, in the columns that a method has taken."""

import re
from datetime import date

from fishcount.study.asking import shapes
from fishcount.study.asking.proposal import Guess, Proposal
from fishcount.study.asking.questions import Choice, Question
from fishcount.tables.advice import signs
from fishcount.tables.advice.cautions import likely_codes
from fishcount.tables.record.problems import first_few
from fishcount.tables.values import dates

_MOST_WORDS = 8
_MOST_LISTED = 30


def settle_cells(found: Proposal) -> None:
    for step in (
        _year_of_dates,
        _date_order,
        _missing,
        _zeros,
        _fill_down,
        _template_rows,
        _totals,
    ):
        step(found)


def _year_of_dates(found: Proposal) -> None:
    """A season's sheet often says its year only in its title."""
    wide = found.data["wide"].value["headers"] if "wide" in found.data else None
    is_yearless = any(c.is_date and not c.has_years for c in found.columns_of("date"))
    if is_yearless and wide != "year" and not any(c.is_year for c in found.sketch.columns):
        question = Question("data.columns.year", "Of which year are these dates?", kind="number")
        if (year := found.interview.ask(question)) is not None:
            found.constants["Year"] = year


def _date_order(found: Proposal) -> None:
    for column in filter(lambda c: c.is_date, found.taken):
        texts = [dates.without_time(text) for text in column.values]
        texts = [dates.with_year(t, "2000") if dates.lacks_year(t) else t for t in texts]
        settled, doubtful = dates.order_evidence(texts)
        if doubtful and not settled:
            orders = sorted(("dmy", "mdy"), key=lambda order: shapes.months_in(texts, order))
            choices = [Choice(o, _day_and_month(dates.parse_date(doubtful, o))) for o in orders]
            text = f"Which day is {column.values[texts.index(doubtful)]}, in {column.name}?"
            order = found.choose("data.date_order", text, *choices)
            found.data["date_order"] = Guess(order, "the dates could be read either way")
            return


def _day_and_month(day: date | None) -> str:
    return f"{day.day} {day:%B}" if day else "no date"


def _missing(found: Proposal) -> None:
    """Codes such as 999 and words such as `n/f`. A cell with a digit is more likely a slip."""
    choices: dict[str | float, Choice] = {}
    for column in found.taken:
        if column.is_year or column not in found.measured:
            continue
        for code in likely_codes(column.numbers.dropna()):
            value = int(code) if code.is_integer() else code
            choices.setdefault(value, Choice(value, f"{value}, in {column.name}", ticked=True))
        for word in column.cells[column.numbers.isna()].dropna().unique()[:_MOST_WORDS]:
            if not re.search(r"\d", word):
                choices.setdefault(word, Choice(word, f"{word}, in {column.name}"))
    text = "Which of these mean that there is no value?"
    if choices and (codes := found.tick("data.missing", text, list(choices.values()))):
        found.data["missing"] = Guess(codes, "codes for no value")


def _zeros(found: Proposal) -> None:
    blank = [column for column in found.counts if signs.blanks_may_be_zeros(column.numbers)]
    if not blank:
        return
    headers = shapes.headers(blank)
    answer = found.choose(
        "data.zero_if_empty",
        f"What does an empty cell mean in {first_few(headers, 3)}? There is no 0 anywhere.",
        Choice(None, "Nobody looked"),
        Choice(headers, "No fish"),
    )
    if answer:
        found.data["zero_if_empty"] = Guess(headers, "an empty cell is a catch of none")


def _fill_down(found: Proposal) -> None:
    sparse = [c for c in found.taken if c.is_filled_down and c not in found.measured]
    headers = list(dict.fromkeys(shapes.headers(sparse)))
    if headers and found.choose(
        "data.fill_down",
        f"What does an empty cell mean in {first_few(headers, 3)}?",
        Choice(headers, "The same as the cell above"),
        Choice(None, "It is not known"),
    ):
        found.data["fill_down"] = Guess(headers, "an empty cell is the same as the one above")


def _template_rows(found: Proposal) -> None:
    """Rows of a list of fish that hold only what was printed on the form."""
    if "layout" not in found.data or found.counts:
        return
    flags = found.columns_of("recaptured")  # whose empty cells mean no
    columns = [column for column in found.sketch.columns if column not in flags]
    filled = found.sketch.rows[shapes.headers(columns)].notna().to_numpy()
    unused = signs.template_rows(filled)
    if not unused.any():
        return
    lacking = signs.left_empty(filled, unused)
    columns = [c for c, lacks in zip(columns, lacking, strict=True) if lacks]
    sized = [c for c in columns if c.is_number and not c.cells[~unused].isna().any()]
    if not sized:
        return
    without_them = {sized[0].name: {"min": 0}}
    if found.choose(
        "data.where",
        f"{unused.sum():,} rows have no {first_few(shapes.headers(columns), 3)}. Is each a fish?",
        Choice(None, "Yes: fish that were not measured"),
        Choice(without_them, "No: unused rows of the form"),
    ):
        found.add("where", without_them, "leaves out the unused rows")
    else:
        found.decline(columns)


def _totals(found: Proposal) -> None:
    """Leave out the rows of totals, which the sketch has set aside."""
    for name in found.sketch.totals:
        column = found.sketch.column(name)
        kept = found.data["where"].value if "where" in found.data else {}
        if name in kept or not column.values:
            continue
        if column.is_number and not column.cells.isna().any():
            found.add("where", {name: {"min": 0}}, "leaves out the totals")
        elif len(column.values) <= _MOST_LISTED and not (column.is_date or column.cells.hasnans):
            found.add("where", {name: column.values}, "leaves out the totals; list new values too")


def ask_of_bad_rows(found: Proposal, first: str) -> None:
    """A row of totals is harmless to skip. Any other may hold fish, so it stops the run."""
    choices = [
        Choice(None, "Stop at them: I will mend the file"),
        Choice("skip", "Leave them out; the report will list them"),
    ]
    text = f"Some rows cannot be read, such as {first} What shall be done with them?"
    if found.choose("data.on_bad_rows", text, *choices[:: -1 if found.sketch.totals else 1]):
        found.data["on_bad_rows"] = Guess("skip", "rows that cannot be read are left out")
