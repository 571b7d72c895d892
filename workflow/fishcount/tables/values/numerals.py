"""Numbers written with either decimal mark, with or without thousands separators."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fishcount.tables.values.cells import StoredNumber, label_key, tidy

MARKS = {"point": ".", "comma": ","}
OTHER_MARK = {".": ",", ",": "."}

_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")
    for mark in OTHER_MARK
}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?")
    for mark, other in OTHER_MARK.items()
}
_EITHER_WAY = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(text: str, mark: str) -> float:
    """The value when `mark` is the decimal mark, or NaN if it is not a finite number."""
    if isinstance(text, StoredNumber):
        mark = "."
    if not _PLAIN[mark].fullmatch(text):
        text = tidy(text).replace("−", "-")
        if grouped := _GROUPED[mark].fullmatch(text):
            text = text.replace(grouped[1], "")
        elif not _PLAIN[mark].fullmatch(text):
            return math.nan
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else math.nan


@dataclass
class Evidence:
    """What a column's values say about its decimal mark."""

    votes: dict[str, int] = field(default_factory=lambda: dict.fromkeys(OTHER_MARK, 0))
    ambiguous: list[str] = field(default_factory=list)
    """Values such as 1,234, which are numbers either way."""

    @classmethod
    def of(cls, values: Iterable[str]) -> "Evidence":
        evidence = cls()
        for text in values:
            if isinstance(text, StoredNumber) or ("." not in text and "," not in text):
                continue
            if _EITHER_WAY.fullmatch(tidy(text)):
                evidence.ambiguous.append(text)
                continue
            for mark in OTHER_MARK:
                if not math.isnan(parse_number(text, mark)):
                    evidence.votes[mark] += 1
                    break
        return evidence


def decimal_mark(
    own: Evidence, elsewhere: Iterable[Evidence], separator: str, whole: bool
) -> str | None:
    """A column's decimal mark, or None if it matters and the file does not settle it.

    `elsewhere` is the evidence of the file's other numbers, `separator` the name of what
    separates its cells, and `whole` whether the column holds whole numbers.
    """
    commonest = max(own.votes, key=own.votes.__getitem__)
    if not own.ambiguous:
        return commonest
    written = {"," if "," in text else "." for text in own.ambiguous}
    attested = {mark for mark, votes in own.votes.items() if votes}
    if separator == "comma":
        if "," not in attested:
            disputed = not attested and "," in written and _attested(elsewhere) == {","}
            return None if disputed else "."
        # One mistyped "12,5" must not turn a column of thousands into decimals.
        outweighs = own.votes[","] >= len(own.ambiguous)
        return "," if attested == written == {","} and outweighs else None
    attested = attested or _attested(elsewhere)
    if attested:
        return attested.pop() if len(attested) == 1 else None
    if len(written) > 1:
        return None
    mark = written.pop()
    if mark == "." and separator == "space":
        return "."
    has_fraction = any(not tidy(text).endswith("000") for text in own.ambiguous)
    if whole and has_fraction and (mark == "," or separator == "semicolon"):
        return OTHER_MARK[mark]
    return None


def usual_mark(values: Iterable[str]) -> str:
    votes = Evidence.of(values).votes
    return max(votes, key=votes.__getitem__)


def _attested(columns: Iterable[Evidence]) -> set[str]:
    return {mark for evidence in columns for mark, votes in evidence.votes.items() if votes}


def value_key(text: str, mark: str) -> str | float:
    """A key that is equal for cells with the same number, or else the same label."""
    number = parse_number(text, mark)
    # Long tag numbers differ in digits that a float does not hold.
    return label_key(text) if math.isnan(number) or abs(number) > 2**53 else number


def from_config(text: str) -> str:
    """A value of the config as a cell. Its point is a decimal point, whatever the file's mark."""
    return StoredNumber(text) if "." in text and _PLAIN["."].fullmatch(text) else text


def are_codes(values: list[str], codes: Sequence[str], mark: str) -> list[bool]:
    keys = {value_key(code, ".") for code in codes}
    return [value_key(text, mark) in keys for text in values]


def without_codes(values: list[str], codes: Sequence[str], mark: str) -> list[str]:
    """The values, with each of the codes for a missing value made empty."""
    if not codes:
        return values
    coded = are_codes(values, codes, mark)
    return ["" if is_code else text for text, is_code in zip(values, coded, strict=True)]
