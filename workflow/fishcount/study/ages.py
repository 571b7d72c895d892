"""Salmon ages as people write them, in headers and in cells.

European notation gives the winters in fresh water and then those at sea. The egg's winter is in
neither, so a 1.3 fish returns five years after its parents spawned.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.tables.advice.vocabulary import says
from fishcount.tables.columns.matching import configured_headers
from fishcount.tables.reader import Reader
from fishcount.tables.record.problems import first_few
from fishcount.tables.values.cells import header_key

MAX_AGE = 30
AGES_HINT = "Map each age to its header under `data`, as `columns: {ages: {4: age4, 5: age5}}`."

_GAP = r"[\W_]*"
_WORD = rf"age{_GAP}(?:class)?"
_PLAIN = re.compile(rf"(?:{_WORD}{_GAP})?([1-9]\d?)")
# R puts an X before a header that starts with a digit.
_EUROPEAN = re.compile(rf"(?:(?:{_WORD}|returns?|ret|[arx]){_GAP})?(\d)[._,](\d)")
_LIKE_AN_AGE = re.compile(r"(?<![\d.])\d[._]\d(?![\d.])|\bage[\W_]*\d|^\d\d? ?(?:\+|plus|$)", re.I)
_NOT_FISH = frozenset({"cv", "sd", "se", "length", "weight"})


@dataclass(frozen=True)
class Age:
    total: int
    """Years from the parents' spawning to the return."""
    freshwater: int | None = None
    ocean: int | None = None

    @classmethod
    def european(cls, freshwater: int, ocean: int) -> "Age":
        return cls(freshwater + ocean + 1, freshwater, ocean)

    @property
    def label(self) -> str:
        """Such as `5` or `1.3`."""
        return str(self.total) if self.ocean is None else f"{self.freshwater}.{self.ocean}"

    @property
    def sibling(self) -> "Age":
        """The fish of the same brood that returned a year sooner."""
        if self.freshwater is None or self.ocean is None:
            return Age(self.total - 1)
        return Age.european(self.freshwater, self.ocean - 1)

    def __lt__(self, other: "Age") -> bool:
        return (self.total, self.freshwater or 0) < (other.total, other.freshwater or 0)


def read_age(text: str) -> Age | None:
    """The age in `4`, `age4`, `1.3`, `Age 2.2`, `R1_3` or `AgeClass_1.2`; None for other text."""
    text = text.strip().casefold()
    if found := _EUROPEAN.fullmatch(text):
        return Age.european(int(found[1]), int(found[2]))
    if (found := _PLAIN.fullmatch(text)) and int(found[1]) <= MAX_AGE:
        return Age(int(found[1]))
    return None


def ages_in_cells(cells: Iterable[str]) -> dict[str, Age]:
    """Each distinct text that is an age, youngest first. All must be in one notation."""
    ages = {text: age for text in dict.fromkeys(cells) if (age := read_age(text))}
    if not any(age.ocean for age in ages.values()):
        # With no winter at sea anywhere, 4.0 is the number four.
        ages = {text: Age(age.freshwater or age.total) for text, age in ages.items()}
    else:
        # A spreadsheet shows the jacks 1.0 and 2.0 as 1 and 2.
        ages |= {text: Age.european(int(text), 0) for text in ages if text.strip() in ("1", "2")}
        _refuse_other_notations(ages)
    return dict(sorted(ages.items(), key=lambda pair: pair[1]))


def ages_in_headers(headers: Iterable[str]) -> dict[str, Age]:
    """Each header that names an age, youngest first."""
    ages = ages_in_cells(headers)
    first: dict[Age, str] = {}
    for header, age in ages.items():
        if first.setdefault(age, header) != header:
            raise FishcountError(
                f"The headers '{first[age]}' and '{header}' are both age {age.label}. Name the "
                "columns to read under `data`, as `columns: {ages: [...]}`."
            )
    return ages


def warn_of_unread_ages(reader: Reader, read: Collection[str]) -> None:
    """Warn of a header such as `age5plus`, beside those that were `read` as ages."""
    known = set(map(header_key, [*read, *configured_headers(reader.settings)]))
    unread = [
        header
        for header in reader.headers()
        if _LIKE_AN_AGE.search(header)
        and header_key(header) not in known
        and not says(header, _NOT_FISH)
    ]
    if read and unread:
        reader.ledger.warnings.append(
            Caution(
                "unread_ages",
                "These headers look like ages but were not read, so any fish in them are missing: "
                f"{first_few(unread, 8)}. {AGES_HINT}",
            )
        )


def by_total_age(ages: Mapping[str, Age]) -> dict[int, list[str]]:
    """The headers to add up for each total age, youngest first."""
    totals = sorted({age.total for age in ages.values()})
    return {total: [text for text, age in ages.items() if age.total == total] for total in totals}


def _refuse_other_notations(ages: Mapping[str, Age]) -> None:
    if plain := [text for text, age in ages.items() if age.ocean is None]:
        european = next(text for text in ages if text not in plain)
        raise FishcountError(
            f"'{plain[0]}' is a total age and '{european}' a European one, so the same "
            "fish may be there twice. Keep one notation, or name the columns to read under "
            "`data`, as `columns: {ages: [...]}`."
        )
    refuse_gilbert_rich(ages)


def refuse_gilbert_rich(ages: Mapping[str, Age]) -> None:
    """Stop at ages that could be Gilbert-Rich. There 4_2 is four years, and in European seven."""
    pairs = {t: (a.freshwater or 0, a.ocean) for t, a in ages.items() if a.ocean is not None}
    could_be = bool(pairs) and all(first > second for first, second in pairs.values())
    if could_be and max(pairs.values())[0] >= 4:
        text, (first, second) = max(pairs.items(), key=lambda pair: pair[1])
        raise FishcountError(
            f"'{text}' could be age {first} in Gilbert-Rich notation, or {first + second + 1} in "
            "European. Write total ages, such as age4 and age5."
        )
