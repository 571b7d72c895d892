"""Warnings of one kind, said once."""

import re
from collections.abc import Iterable, Mapping, Sequence

from fishcount.core.caution import GENERAL, Caution
from fishcount.tables.record.problems import first_few

_MOST_IN_ONE = 3
_PLACE = re.compile(r"(.*?, lines? \d.*?): (.*)", re.DOTALL)
_SENTENCE_END = re.compile(r"(?<=\.) ")


def merged(cautions: Iterable[Caution]) -> list[Caution]:
    """One warning for each code, in the place of its first. What it has no room for are notes."""
    found = []
    for alike in _by_kind(cautions):
        if alike[0].level == "note":
            found += alike
            continue
        texts = _with_places_joined(alike)
        shown, rest = texts[:_MOST_IN_ONE], texts[_MOST_IN_ONE:]
        more = [f"Smaller points, below, has {len(rest)} more like these."] if rest else []
        found.append(_as_one(alike, _with_one_ending(shown, more)))
        found += [Caution(alike[0].code, text, level="note") for text in rest]
    return found


def of_parts(cautions: Mapping[str, Iterable[Caution]], whole: int) -> list[Caution]:
    """The parts' cautions for their overview: each kind once, with the parts that have it.

    A caution that `whole` parts share is of the study, and names none.
    """
    holders: dict[Caution, list[str]] = {}
    for label, own in cautions.items():
        for caution in own:
            holders.setdefault(caution, []).append(label)
    commonest = sorted(holders, key=lambda caution: -len(holders[caution]))
    found = [caution for caution in commonest if len(holders[caution]) >= whole > 1]
    for alike in _by_kind(caution for caution in commonest if caution not in found):
        first = holders[alike[0]]
        others = dict.fromkeys(label for c in alike for label in holders[c] if label not in first)
        likewise = f" (and likewise {first_few(others, 3)})" if others else ""
        found.append(_as_one(alike, f"{first_few(first)}{likewise}: {alike[0]}"))
    return found


def _by_kind(cautions: Iterable[Caution]) -> list[list[Caution]]:
    kinds: dict[tuple[str, str], list[Caution]] = {}
    for caution in cautions:
        kind = str(caution) if caution.code == GENERAL else caution.code
        kinds.setdefault((kind, caution.level), []).append(caution)
    return list(kinds.values())


def _as_one(alike: Sequence[Caution], text: str) -> Caution:
    one = alike[0].reworded(text)
    return one.lowering_trust() if any(caution.lowers_trust for caution in alike) else one


def _with_places_joined(texts: Sequence[str]) -> list[str]:
    """'a.csv, line 2: odd' and 'b.csv, line 5: odd' are one."""
    places: dict[str, list[str]] = {}
    for text in texts:
        parts = _PLACE.fullmatch(text)
        places.setdefault(parts[2] if parts else text, []).extend([parts[1]] if parts else [])
    return [f"{first_few(own, 3)}: {text}" if own else text for text, own in places.items()]


def _with_one_ending(texts: Sequence[str], more: Sequence[str]) -> str:
    """The texts in a row, with the sentences that end them all, mostly advice, said once."""
    heads, ending = [_SENTENCE_END.split(text) for text in texts], list[str]()
    while all(len(head) > 1 and head[-1] == heads[0][-1] for head in heads):
        ending.insert(0, heads[0][-1])
        heads = [head[:-1] for head in heads]
    return " ".join([*(sentence for head in heads for sentence in head), *more, *ending])
