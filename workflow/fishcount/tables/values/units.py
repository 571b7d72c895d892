"""Units typed into cells, such as '410 m'. A role's own unit is the ending of its name."""

import math
import re
from collections.abc import Sequence

from fishcount.tables.columns.roles import Role
from fishcount.tables.values.cells import cell_text, is_missing_name, tidy

SHARE, HOURS, PASS = "share", "hours", "pass"

_SPELLINGS = {
    "m": {"m", "metre", "metres", "meter", "meters"},
    "km": {"km", "kilometre", "kilometres", "kilometer", "kilometers"},
    "mm": {"mm"},
    "m2": {"m2", "m²", "m^2", "sqm"},
    "ha": {"ha", "hectare", "hectares"},
    "days": {"d", "day", "days"},
}
_OTHERS = (
    "cm ft feet foot yd yds yards mi mile miles in ha acre acres ac ft2 ft² sqft km2 km² g kg lb "
    "lbs t s sec secs seconds min mins minutes h hr hrs hours wk weeks % °c"
)
_KNOWN = set(_OTHERS.split()).union(*_SPELLINGS.values())
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\d\s.,].{0,11}?)\.?")
_PERCENT = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)) ?%")
_FRACTION = re.compile(r"(\d+) ?/ ?([1-9]\d*)")
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_IN_WORDS = re.compile(r"(\d+) ?h(?:ours?|rs?)? ?([0-5]?\d) ?(?:m|mins?|minutes)?")
_PASS_WORD = r"(?:pass(?:age)?|p|run|r|sweep|removal|catch|c)"
_NUMBERED_PASS = re.compile(
    rf"(?:{_PASS_WORD}[ _.-]*(?:no\.?|#)? ?|#)?(\d+|[a-z]+)(?:st|nd|rd|th)?(?: {_PASS_WORD})?"
)
_PASS_NAMES = {
    name: number
    for names in ("first second third fourth fifth", "one two three four five", "i ii iii iv v")
    for number, name in enumerate(names.split(), start=1)
}
_BRACKETED = re.compile(r"[(\[](.*)[)\]]")
_NO_UNIT = (
    "n no nr # number count counts fish ind individuals year yr date time text code name id none "
    "unitless dimensionless utc percent proportion hour second minute degc deg degrees c cfs cms "
    "ppm ppt psu ntu v volts a amps"
)
_HEADS_A_COLUMN = _KNOWN | set(_NO_UNIT.split())
_FORMAT = re.compile(r"(?:(?:y{2,4}|m{2,3}|dd|hh?|ss)[-/.:]?)+|[^\W\d]{1,6}\d?/[^\W\d]{1,6}\d?")


def unit_of(role: str) -> str:
    ending = role.removesuffix("_sd").rpartition("_")[2]
    return ending if ending in _SPELLINGS else ""


def unit_in(text: str) -> str:
    parts = _WITH_UNIT.fullmatch(tidy(text))
    return parts[2] if parts and _key(parts[2]) in _KNOWN else ""


def strip_own(values: list[str], role: str) -> list[str]:
    def strip(text: str) -> str:
        parts = _WITH_UNIT.fullmatch(tidy(text))
        return parts[1] if parts and _key(parts[2]) in _SPELLINGS[unit] else text

    unit = unit_of(role)
    return list(map(strip, values)) if unit else values


def kind_of(role: Role) -> str:
    return role.unit or (HOURS if role.name in ("effort", "efforts") else "")


def in_own_unit(values: list[str], role: Role, stated: str = "") -> list[str]:
    """The cells with shares and durations as plain numbers, where the role is such a thing.

    `stated` comes from a row of units. If it is not the role's own it is put on each number, to be
    converted or refused as if it had been typed there.
    """
    kind, own = kind_of(role), unit_of(role.name)
    stated = _key(stated).strip("()[]").replace("percent", "%")
    if (kind == SHARE and stated == "%") or (own and stated in _KNOWN - _SPELLINGS[own]):
        values = [f"{text} {stated}" if text.strip()[-1:].isdigit() else text for text in values]
    return as_plain_numbers(values, kind) if kind else values


def as_plain_numbers(values: list[str], *kinds: str) -> list[str]:
    """0.8 for 80% as a `SHARE`, 2.25 for 2:15 as `HOURS`, and 2 for Run 2 as a `PASS`."""
    readers = [{SHARE: _share, HOURS: _hours, PASS: _pass}[kind] for kind in kinds]

    def plain(text: str) -> str:
        numbers = (read(text.strip()) for read in readers)
        return next((cell_text(number) for number in numbers if not math.isnan(number)), text)

    return list(map(plain, values))


def _share(text: str) -> float:
    if parts := _PERCENT.fullmatch(tidy(text)):
        return float(f"{parts[1].replace(',', '.')}e-2")
    parts = _FRACTION.fullmatch(text)
    return float(parts[1]) / float(parts[2]) if parts else math.nan


def _hours(text: str) -> float:
    parts = _DURATION.fullmatch(text) or _IN_WORDS.fullmatch(text.lower())
    if not parts:
        return math.nan
    return sum(float(part or 0) / 60**place for place, part in enumerate(parts.groups()))


def _pass(text: str) -> float:
    parts = _NUMBERED_PASS.fullmatch(tidy(text).lower())
    if not parts:
        return math.nan
    return float(parts[1]) if parts[1].isdecimal() else _PASS_NAMES.get(parts[1], math.nan)


def is_row_of_units(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row holds only units, such as mm or (hours), one of them above numbers.

    A row of nothing but dashes says that there are none.
    """
    if not "".join(cells).strip("-–— "):
        return True
    filled = {index: tidy(cell) for index, cell in enumerate(cells) if not is_missing_name(cell)}
    return all(map(_names_a_unit, filled.values())) and any(
        index < len(row) and row[index].strip()[:1].isdigit()
        for index, cell in filled.items()
        if _key(cell) not in ("none", "no")
        for row in below
    )


def _names_a_unit(cell: str) -> bool:
    if inner := _BRACKETED.fullmatch(cell):
        return not inner[1][:1].isdigit()
    return _key(cell) in _HEADS_A_COLUMN or bool(_FORMAT.fullmatch(_key(cell)))


def _key(unit: str) -> str:
    return unit.casefold().replace(" ", "").replace(".", "")
