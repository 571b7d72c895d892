"""Rows that add up other rows, and would count every fish twice."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fishcount.tables.values.cells import tidy

_HINTS = ("tot", "sum", "mean", "average", "all", "gesamt")
_HINT = re.compile("|".join(_HINTS), re.IGNORECASE)
_LONGEST_LABEL = 80
_TOTAL = r"(?:(?:grand|sub)[ -]?)?total(?:s|e|es)?|totaux|sum|summe|gesamt"
_PLAIN = re.compile(rf"\W*(?:{_TOTAL})\W*")
_POSSIBLE = re.compile(
    rf"(?:{_TOTAL})\W?(?: \S+){{1,3}}|(?:\S+ ){{1,3}}(?:{_TOTAL})\W*"
    r"|(?:mean|average|overall|all|all \w+)\W*"
)


class Label(NamedTuple):
    column: int
    text: str
    plain: bool
    """'Total' is plain; 'LM total' and 'All sites' may be something else."""


def find_label(text: str, cells: Sequence[str], used: Collection[int]) -> Label | None:
    """The cell of a row that most suggests a total. `text` is the whole row, for a quick look."""
    if not _has_hint(text):
        return None
    labels = [label for column, cell in enumerate(cells) for _, label in labels_in(column, [cell])]
    return likeliest(labels, used) if labels else None


def likeliest(labels: Sequence[Label], used: Collection[int]) -> Label:
    return max(labels, key=lambda label: (label.plain, label.column in used))


def labels_in(column: int, cells: Sequence[str]) -> list[tuple[int, Label]]:
    """The cells of a column that suggest a total, each with its row."""
    distinct = set(cells)
    if not _has_hint("\t".join(distinct)):
        return []
    labels = {}
    for cell in distinct:
        if len(cell) < _LONGEST_LABEL and _HINT.search(cell):
            words = tidy(cell).lower()
            if _PLAIN.fullmatch(words) or _POSSIBLE.fullmatch(words):
                labels[cell] = Label(column, cell, bool(_PLAIN.fullmatch(words)))
    if not labels:
        return []
    return [(row, labels[cell]) for row, cell in enumerate(cells) if cell in labels]


def _has_hint(text: str) -> bool:
    lowered = text.lower()
    return any(hint in lowered for hint in _HINTS)


def judge(
    labels: dict[int, Label],
    amounts: Sequence[np.ndarray],
    unidentified: np.ndarray,
    role_columns: Collection[int],
) -> tuple[list[int], list[int]]:
    """The rows that are totals, and those that only might be.

    `labels` is keyed by row. The word alone is not proof, since 'total' may be a kind of count
    and 'Total Creek' a place. `unidentified` marks the rows that lack a site, date or year.
    """
    size = len(unidentified)
    running = [np.concatenate([[0], np.nancumsum(amount)]) for amount in amounts]
    uses = Counter(labels.values())
    certain: list[int] = []
    possible: list[int] = []
    subtotals = np.zeros(len(amounts))

    def adds_up(row: int) -> bool:
        start = certain[-1] + 1 if certain else 0
        for amount, sums, counted_twice in zip(amounts, running, subtotals, strict=True):
            spans = [(row - start, sums[row] - sums[start]), (row, sums[row] - counted_twice)]
            if row == 0:
                spans = [(size - 1, sums[-1] - sums[1])]
            if any(n > 1 and total > 0 and abs(amount[row] - total) < 0.5 for n, total in spans):
                return True
        return False

    for row, label in labels.items():
        in_role, last = label.column in role_columns, row == size - 1
        suspicious = True
        is_category = uses[label] > max(2, size / 3)
        if is_category and not (label.plain and in_role):
            is_total, suspicious = unidentified[row], False
        elif label.plain:
            is_total = in_role or unidentified[row] or adds_up(row) or (last and uses[label] == 1)
        else:
            among_totals = bool(certain) and labels[certain[-1]].column == label.column
            is_total = unidentified[row] or ((in_role or among_totals) and adds_up(row))
            suspicious = last and ((in_role and uses[label] == 1) or adds_up(row))
        if is_total:
            certain.append(row)
            subtotals += np.nan_to_num([amount[row] for amount in amounts])
        elif suspicious:
            possible.append(row)
    return certain, possible
