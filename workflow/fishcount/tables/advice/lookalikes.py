"""Labels so nearly alike that one is probably a slip for the other."""

import re
from collections.abc import Iterable, Iterator

from fishcount.tables.record.problems import first_few, quoted

_MOST_LABELS = 5_000
_SHORTEST_WORD = 4
"""Codes such as LMB and SMB, and the A of 'Reach A', differ by one letter on purpose."""
_LONGEST_LABEL = 60
_STOP = re.compile(r"(?<!\d)\.|\.(?!\d)")
_GAP_OR_PADDING = re.compile(r"(?<=\w)[ _-]+(?=\w)|(?<![\d.])0+(?=\d)")
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)[ _-]+(?=\d)")
_WORD = re.compile(r"[^\W_]+")
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")


def warning(labels: Iterable[str], header: str) -> str:
    """A warning of labels that differ by only a letter, a stop, a gap or a 0. Empty if none do."""
    pairs = [f"{quoted(first)} and {quoted(second)}" for first, second in _pairs(list(labels))]
    if not pairs:
        return ""
    return (
        f"In {quoted(header)}, labels that are nearly alike were kept apart: "
        f"{first_few(pairs, 3)}. If they mean the same, spell them the same."
    )


def _pairs(labels: list[str]) -> list[tuple[str, str]]:
    alike: dict[tuple[str, ...], dict[str, None]] = {}
    for label in labels if len(labels) <= _MOST_LABELS else ():
        for key in _neighbours(label) if len(label) <= _LONGEST_LABEL else ():
            alike.setdefault(key, {})[label] = None
    # Three that differ in the same place are a series, such as SITEA, SITEB and SITEC.
    pairs = [
        tuple(group)[:2]
        for key, group in alike.items()
        if len(group) == 2 or (len(group) > 2 and key[0] == "gap")
    ]
    return [(first, second) for first, second in dict.fromkeys(pairs)]


def _neighbours(label: str) -> Iterator[tuple[str, ...]]:
    """Keys that two labels share if a stop or a letter was added, changed or swapped."""
    yield ("stop", _STOP.sub("", label).replace(" ", "").casefold())
    # A spreadsheet turns site 07 into 7, and one year's Site_7 is the next one's Site 7.
    yield ("gap", _GAP_OR_PADDING.sub("", _BETWEEN_NUMBERS.sub("/", label)).casefold())
    text = _CAPITAL_IN_WORD.sub(" ", label).casefold()
    yield ("added", text)
    for word in _WORD.finditer(text):
        if not word[0].isalpha() or len(word[0]) <= _SHORTEST_WORD:
            continue
        for at in range(word.start(), word.end()):
            yield ("added", text[:at] + text[at + 1 :])
            yield ("changed", text[:at], text[at + 1 :])
            if at + 1 < word.end():
                yield ("swapped", text[:at], *sorted(text[at : at + 2]), text[at + 2 :])
