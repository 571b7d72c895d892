"""Numbers in words and tables, rounded to what is known of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

MISSING = "–"


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant digits, with thousands separators."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    return _to_places(value, digits - 1 - _magnitude(float(f"{value:.{digits}g}")))


def rounded(value: float, width: float) -> str:
    """A value to the precision that an interval of this width supports: 2 to 4 digits."""
    if value == 0 or width <= 0:
        return number(value, 4) if value != round(value) else whole(value)
    return _to_places(value, _places(value, width))


def exact(value: float) -> str:
    """A number that the user gave, such as a goal, with all its digits."""
    return f"{value:,.10g}"


def whole(value: float | None) -> str:
    return MISSING if value is None or not math.isfinite(value) else f"{round(value):,}"


def point(row: Mapping[str, Any] | None) -> str:
    """The median of a row of estimates.csv, or a classical row's estimate."""
    if row is None or row["mean"] is None:
        return MISSING
    centre = row["mean"] if row["median"] is None else row["median"]
    if row["q2.5"] is not None and row["q97.5"] is not None:
        return rounded(centre, row["q97.5"] - row["q2.5"])
    return rounded(centre, 4 * (row["sd"] or 0))


def span(row: Mapping[str, Any] | None) -> str:
    """The 95% interval, as `low to high`."""
    if row is None or row["q2.5"] is None or row["q97.5"] is None:
        return MISSING
    width = row["q97.5"] - row["q2.5"]
    return f"{rounded(row['q2.5'], width)} to {rounded(row['q97.5'], width)}"


def estimate(row: Mapping[str, Any] | None) -> str:
    """A table cell: `median (low to high)`, or `estimate ± standard error`."""
    if row is None or row["mean"] is None:
        return MISSING
    if span(row) != MISSING:
        return f"{point(row)} ({span(row)})"
    return f"{point(row)} ± {number(row['sd'], 2)}" if row["sd"] else point(row)


def in_fish(row: Mapping[str, Any] | None, caught: float = 0) -> tuple[str, str]:
    """The median and interval of a count, in whole fish, and never rounded to below the catch."""
    if row is None or row["median"] is None:
        return MISSING, MISSING
    width = row["q97.5"] - row["q2.5"]

    def fish(value: float) -> str:
        places = min(0, _places(value, width)) if value >= 100 and width > 0 else 0
        return whole(max(round(value, places), min(caught, value)))

    return fish(row["median"]), f"{fish(row['q2.5'])} to {fish(row['q97.5'])}"


def in_percent(row: Mapping[str, Any] | None) -> tuple[str, str]:
    """The median and interval of a share, with decimals only if the interval is narrow."""
    if row is None or row["median"] is None:
        return MISSING, MISSING
    places = max(0, -_magnitude(max(100 * (row["q97.5"] - row["q2.5"]) / 3, 1e-4)))
    low, median, high = (f"{row[key]:.{places}%}" for key in ("q2.5", "median", "q97.5"))
    return median, f"{low} to {high}"


def bracketed(value: str, interval: str) -> str:
    """A table cell, from `in_fish` or the like."""
    return value if MISSING in (value, interval) else f"{value} ({interval})"


def with_interval(value: str, interval: str, unit: str = "") -> str:
    """For a sentence: `440 fish (95% interval 320 to 640)`."""
    return f"{value} {unit}".strip() + f" (95% interval {interval})"


def capitalised(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]


def chance(probability: float) -> str:
    """A probability in per cent. A few thousand draws cannot show 0% or 100%."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def listed(items: Sequence[Any], most: int = 8) -> str:
    """`a, b and c`, or `a, 1; b, 2`. A long list ends with how many more there are."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    if any(", " in word for word in words):
        return "; ".join(words)
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{whole(count)} {noun if count == 1 else plural or noun + 's'}"


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _places(value: float, width: float) -> int:
    places = -_magnitude(width / 4)
    digits = min(4, max(2, places + 1 + _magnitude(value)))
    # A value near zero, in an interval that is not, needs no more decimals than the interval.
    return min(digits - 1 - _magnitude(value), max(places + 2, 0))


def _to_places(value: float, places: int) -> str:
    if not 1e-6 <= abs(value) < 1e12:
        return f"{value:.1e}"
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}"
