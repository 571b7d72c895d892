"""The estimators of Carle and Strub (1978) and Zippin (1956), with Seber's (1982) errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_LARGEST = 10**15
NO_FALL = "The catches do not fall from pass to pass, so"


@dataclass(frozen=True)
class Estimate:
    """Numbers are NaN where there is none, and `note` says why."""

    abundance: float = math.nan
    abundance_se: float = math.nan
    capture_probability: float = math.nan
    capture_probability_se: float = math.nan
    note: str = ""


def carle_strub(catches: Sequence[int]) -> Estimate:
    """The most probable count once a uniform p is integrated out."""
    passes, total, earlier = _sums(catches)

    def one_more_is_likelier(n: int) -> bool:
        trials = passes * n - earlier
        gain = (n + 1) * math.prod(trials - total + 1 + j for j in range(passes))
        return gain >= (n - total + 1) * math.prod(trials + 2 + j for j in range(passes))

    return _estimate(catches, one_more_is_likelier)


def zippin(catches: Sequence[int]) -> Estimate:
    """Maximum likelihood, in the whole-number form that Carle and Strub give."""
    passes, total, earlier = _sums(catches)

    def one_more_is_likelier(n: int) -> bool:
        trials = passes * n - earlier
        gain = (2 * n + 1) * (trials - total) ** passes
        return gain >= (2 * (n - total) + 1) * trials**passes

    return _estimate(catches, one_more_is_likelier)


def _sums(catches: Sequence[int]) -> tuple[int, int, int]:
    """The passes, the total catch, and the sum over passes of the fish removed before each."""
    passes = len(catches)
    return passes, sum(catches), sum((passes - k) * catch for k, catch in enumerate(catches, 1))


def _estimate(catches: Sequence[int], one_more_is_likelier: Callable[[int], bool]) -> Estimate:
    passes, total, earlier = _sums(catches)
    if total == 0:
        return Estimate(note="No fish were caught, so this estimator has nothing to go on.")
    if passes == 1:
        return Estimate(note="One pass cannot show what share of the fish was caught.")
    count = _first_failure(one_more_is_likelier, total)
    if count is None:
        return Estimate(note=f"{NO_FALL} this estimator has no answer.")
    note = ""
    if 2 * earlier <= (passes - 1) * total:
        note = f"{NO_FALL} this estimate is unreliable."
    elif total == catches[0]:
        note = "Only the first pass caught fish; the standard error of 0 understates the doubt."

    p = total / (passes * count - earlier)
    q = 1 - p
    missed = q**passes
    information = (1 - missed) ** 2 - (p * passes) ** 2 * q ** (passes - 1)
    if information < 1e-12:
        return Estimate(count, math.nan, p, math.nan, f"{note} It has no standard error.".strip())
    count_variance = count * (1 - missed) * missed / information
    p_variance = q * p**2 * (1 - missed) / (count * information)
    return Estimate(count, math.sqrt(count_variance), p, math.sqrt(p_variance), note)


def _first_failure(holds: Callable[[int], bool], start: int) -> int | None:
    """The first whole number from `start` at which `holds` fails, by doubling and halving."""
    low, high = start - 1, start
    while holds(high):
        if high > _LARGEST:
            return None
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high
