"""A change in words and per cent, the same in every method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fishcount.report.numbers import MISSING, chance, number

TOO_FEW = "too few fish to show a change"

Direction = Literal["fall", "rise", ""]
Sureness = Literal["very likely", "probably", "possibly", ""]


class Bar(NamedTuple):
    """The chances from which a change is put in words."""

    probably: float
    very_likely: float


PROBABLY = 0.9
"""From this chance, "no clear change" would mislead. One steady population in five reaches it."""
CATCH_RATE_CHANGE = Bar(PROBABLY, 0.95)
"""Between two years' catch rates."""
COUNTED_CHANGE = Bar(PROBABLY, 0.975)
"""Between two years' estimates of the fish at the same places."""
TREND = Bar(PROBABLY, 0.975)
"""Over all the years. It is very likely when the 95% interval leaves out zero."""
RECENT_TREND = Bar(0.99, 0.99)
"""Over the last years. It is higher, as a second look at the same data."""


@dataclass(frozen=True)
class Change:
    """Which way numbers have gone, and how surely. It is false when there is no clear change."""

    direction: Direction = ""
    sureness: Sureness = ""
    chance: float = field(default=0, compare=False)
    """Of that direction; 0 if it is not known."""

    @classmethod
    def of(cls, decline: float, bar: Bar, trusted: bool) -> "Change":
        """From the chance of a decline. Unless `trusted`, it is no surer than `possibly`."""
        likelier = max(decline, 1 - decline)
        if likelier < bar.probably:
            return cls()
        direction: Direction = "fall" if decline > 0.5 else "rise"
        if not trusted:
            return cls(direction, "possibly", likelier)
        sureness: Sureness = "very likely" if likelier >= bar.very_likely else "probably"
        return cls(direction, sureness, likelier)

    @classmethod
    def of_slope(cls, slope: Mapping[str, Any] | None, trusted: bool) -> "Change":
        """From a trend's row of estimates.csv. It is clear if its interval leaves out zero."""
        if slope is None or slope["q2.5"] <= 0 <= slope["q97.5"]:
            return cls()
        return cls(
            "fall" if slope["median"] < 0 else "rise", "very likely" if trusted else "possibly"
        )

    def __bool__(self) -> bool:
        return bool(self.direction)

    @property
    def is_fall(self) -> bool:
        return self.direction == "fall"

    def worded(self, fall: str, rise: str) -> str:
        """Such as `probably lower`, given the two words. Empty when there is no clear change."""
        return f"{self.sureness} {fall if self.is_fall else rise}".strip() if self else ""

    @property
    def odds(self) -> str:
        """Such as ` (96% chance)`. A study that is not trusted cannot vouch for its chance."""
        is_stated = self.chance and self.sureness != "possibly"
        return f" ({chance(self.chance)} chance)" if is_stated else ""

    @property
    def done(self) -> str:
        return self.worded("fallen", "risen")

    @property
    def ongoing(self) -> str:
        return self.worded("falling", "rising")

    @property
    def rank(self) -> tuple[bool, int]:
        """Sorts the falls first, and the surest foremost."""
        return not self.is_fall, {"very likely": 0, "probably": 1}.get(self.sureness, 2)


NO_CHANGE = Change()
NONE_FOUND = Change("fall")
"""No fish were caught or seen, which is listed among the falls."""


def too_few(since: object) -> str:
    return f"Too few fish were caught to show a change since {since}."


def signed_percent(ratio: float) -> str:
    """A ratio as a change, such as `-37%`."""
    change = round(100 * (ratio - 1))
    return f"{'+' if change > 0 else ''}{number(change, 2).removesuffix('.0')}%"


def ratio_span(low: float, median: float, high: float) -> tuple[str, str]:
    return signed_percent(median), f"{signed_percent(low)} to {signed_percent(high)}"


def by_how_much(ratio: float) -> str:
    """Such as `by about 40%`, for a sentence that has already given the direction."""
    if ratio >= 2:
        return f"to about {number(ratio, 2)} times as many"
    return f"by about {abs(ratio - 1):.0%}" if ratio >= 0.01 else "by over 99%"


def yearly_percent(slope: float | None) -> str:
    """A slope on the log scale, as a signed change per unit."""
    if slope is None:
        return MISSING
    change = 100 * math.expm1(min(slope, 20))
    return f"{change:+,.{0 if abs(change) >= 9.95 else 1 if abs(change) >= 0.095 else 2}f}%"


def trend_span(trend: Mapping[str, Any]) -> tuple[str, str]:
    low, median, high = (yearly_percent(trend[key]) for key in ("q2.5", "median", "q97.5"))
    return median, f"{low} to {high}"
