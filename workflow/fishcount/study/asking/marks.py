"""The shapes that tags, marks and capture histories have."""

from collections.abc import Sequence

from fishcount.study.asking import names, shapes
from fishcount.study.asking.proposal import Proposal
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column


def is_history(column: Column) -> bool:
    texts = column.values
    if not all(set(text) <= {"0", "1"} for text in texts) or max(map(len, texts)) < 2:
        return False
    is_named = names.says(column.name, "history hist ch eh")
    return is_named or any(text.startswith("0") and "1" in text for text in texts)


def zero_or_one(found: Proposal) -> list[Column]:
    """Columns of 0 and 1, if they are numbered or every row has a 1, as a caught fish does."""
    flags = [column for column in found.free if set(column.values) <= {"0", "1"}]
    caught = (found.sketch.rows[shapes.headers(flags)] == "1").sum(axis=1)
    are_all_caught = len(flags) > 1 and (caught > 0).all() and caught.nunique() > 1
    return flags if are_all_caught or len(_series(flags)) > 2 else []


def occasions(found: Proposal) -> list[Column]:
    """The columns of 0 and 1 that are occasions. Sex or origin may be written the same way."""
    flags = zero_or_one(found)
    series = _series(flags)
    if series == flags:
        return flags
    likely = series or flags
    choices = [Choice(c.name, shapes.described(c, with_sum=True), c in likely) for c in flags]
    ticked = found.tick("data.columns.occasions", "Which columns are the occasions?", choices)
    return [column for column in flags if column.name in ticked]


def _series(columns: Sequence[Column]) -> list[Column]:
    """The longest series of them under numbered or dated headers, in the file's order."""
    runs = [list(run.values()) for run in shapes.numbered(columns).values()]
    runs += [shapes.dates_across(columns), shapes.years_across(columns)]
    longest = max(runs, key=len)
    return [column for column in columns if column in longest]


def recurs(column: Column) -> bool:
    """Whether its values could be tags: many, and some met again, but none very often."""
    filled = column.cells.count()
    is_whole = (column.is_count and not column.is_year) or not column.is_number
    is_many = len(column.values) > 10 and 1 < filled / len(column.values) < 8
    return shapes.is_label(column) and is_whole and is_many and not (column.numbers == 0).any()


def is_flag(column: Column) -> bool:
    """Whether a column says yes or no. One with numbers above 1 counts fish instead."""
    return len(column.values) <= 4 and not (column.numbers > 1).any() and not column.is_date


def is_tally(column: Column) -> bool:
    return shapes.is_count(column) and bool(column.numbers.max() > 1)
