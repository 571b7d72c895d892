"""Units typed into cells, such as '410 m'. A role's own unit is the ending of its name."""

import re

from fishcount.tables.values.cells import tidy

_SPELLINGS = {
    "m": {"m", "metre", "metres", "meter", "meters"},
    "km": {"km", "kilometre", "kilometres", "kilometer", "kilometers"},
    "mm": {"mm"},
    "m2": {"m2", "m²", "m^2", "sqm"},
    "days": {"d", "day", "days"},
}
_OTHERS = (
    "cm ft feet foot yd yds yards mi mile miles in ha acre acres ac ft2 ft² sqft km2 km² g kg lb "
    "lbs t s sec secs seconds min mins minutes h hr hrs hours wk weeks % °c"
)
_KNOWN = set(_OTHERS.split()).union(*_SPELLINGS.values())
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\d\s.,].{0,11}?)\.?")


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


def _key(unit: str) -> str:
    return unit.casefold().replace(" ", "").replace(".", "")
