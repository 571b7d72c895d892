"""A change in words and per cent, the same in every method."""

import math
from collections.abc import Mapping
from typing import Any

from fishcount.report.numbers import MISSING, number

LIKELY, VERY_LIKELY = 0.8, 0.95
TOO_FEW = "too few fish to show a change"


def sureness(
    decline: float, trusted: bool, *, likely: float = LIKELY, very_likely: float = VERY_LIKELY
) -> str:
    """`very likely`, `probably` or `possibly`; empty when there is no clear change.

    `trusted` is `Results.is_trusted`: a model that fails its checks supports only `possibly`.
    """
    likelier = max(decline, 1 - decline)
    if likelier < likely:
        return ""
    if not trusted:
        return "possibly"
    return "very likely" if likelier >= very_likely else "probably"


def change_words(decline: float, trusted: bool, **thresholds: float) -> str:
    """Such as `very likely fallen` or `probably risen`; empty when there is no clear change."""
    how = sureness(decline, trusted, **thresholds)
    return how and f"{how} {'fallen' if decline > 0.5 else 'risen'}"


def too_few(since: object) -> str:
    return f"Too few fish were caught to show a change since {since}."


def signed_percent(ratio: float) -> str:
    """A ratio as a change, such as `-37%`."""
    change = round(100 * (ratio - 1))
    return f"{'+' * (change > 0)}{number(change, 2).removesuffix('.0')}%"


def ratio_span(low: float, median: float, high: float) -> tuple[str, str]:
    return signed_percent(median), f"{signed_percent(low)} to {signed_percent(high)}"


def by_how_much(ratio: float) -> str:
    """The end of a sentence that has given the direction."""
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
