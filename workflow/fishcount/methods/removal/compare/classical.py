"""The estimators of Carle and Strub, Zippin, Leslie and DeLury, with Seber's (1982) errors."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

_LARGEST = 10**15
NO_FALL = "The catches do not fall from pass to pass, so"
_RATE_DOES_NOT_FALL = "The catch per effort does not fall, so this estimator has no answer."


@dataclass(frozen=True)
class Estimate:
    """A classical estimate. Its numbers are NaN where there is none, and `note` says why."""

    abundance: float = math.nan
    abundance_se: float = math.nan
    capture_probability: float = math.nan
    capture_probability_se: float = math.nan
    note: str = ""


def carle_strub(catches: Sequence[int]) -> Estimate:
    """Carle and Strub's (1978) estimate: the most probable count, with a uniform prior on p."""
    passes, total, earlier = _sums(catches)

    def one_more_is_likelier(n: int) -> bool:
        trials = passes * n - earlier
        gain = (n + 1) * math.prod(trials - total + 1 + j for j in range(passes))
        return gain >= (n - total + 1) * math.prod(trials + 2 + j for j in range(passes))

    return _estimate(catches, one_more_is_likelier)


def zippin(catches: Sequence[int]) -> Estimate:
    """Zippin's maximum likelihood estimate, in the whole-number form of Carle and Strub (1978)."""
    passes, total, earlier = _sums(catches)

    def one_more_is_likelier(n: int) -> bool:
        trials = passes * n - earlier
        gain = (2 * n + 1) * (trials - total) ** passes
        return gain >= (2 * (n - total) + 1) * trials**passes

    return _estimate(catches, one_more_is_likelier)


def leslie(catches: Sequence[float], efforts: Sequence[float]) -> Estimate:
    """Leslie's estimate: where the line of catch per effort on fish removed reaches zero."""
    if reason := _too_little(catches):
        return Estimate(note=reason)
    rates = [catch / effort for catch, effort in zip(catches, efforts, strict=True)]
    line = _Line.through([0, *accumulate(catches[:-1])], rates)
    if line is None:
        return Estimate(note=_RATE_DOES_NOT_FALL)
    count, first = line.intercept / line.fall, line.fall * efforts[0]
    error = line.error_at(count) / line.fall
    return _by_regression(catches, count, error, first, line.fall_se * efforts[0])


def delury(catches: Sequence[float], efforts: Sequence[float]) -> Estimate:
    """DeLury's estimate, from the line of log catch per effort on the effort spent."""
    if reason := _too_little(catches):
        return Estimate(note=reason)
    if not all(catches):
        return Estimate(note="A pass caught nothing, and this estimator takes its logarithm.")
    logs = [math.log(catch / effort) for catch, effort in zip(catches, efforts, strict=True)]
    line = _Line.through([0, *accumulate(efforts[:-1])], logs)
    if line is None:
        return Estimate(note=_RATE_DOES_NOT_FALL)
    count, escape = math.exp(line.intercept) / line.fall, math.exp(-line.fall * efforts[0])
    error = count * line.error_at(1 / line.fall)
    return _by_regression(catches, count, error, 1 - escape, escape * line.fall_se * efforts[0])


@dataclass(frozen=True)
class _Line:
    """A falling line, by least squares. Two points leave its errors NaN."""

    intercept: float
    fall: float
    fall_se: float
    centre: float
    centre_se: float

    @staticmethod
    def through(x: Sequence[float], y: Sequence[float]) -> "_Line | None":
        if max(x) == min(x):
            return None
        slope, intercept = statistics.linear_regression(x, y)
        if slope * (max(x) - min(x)) > -1e-9 * max(map(abs, y)):
            return None
        n, centre = len(x), statistics.fmean(x)
        squares = sum((b - intercept - slope * a) ** 2 for a, b in zip(x, y, strict=True))
        sd = math.sqrt(squares / (n - 2)) if n > 2 else math.nan
        spread = math.sqrt(sum((a - centre) ** 2 for a in x))
        return _Line(intercept, -slope, sd / spread, centre, sd / math.sqrt(n))

    def error_at(self, x: float) -> float:
        return math.hypot(self.centre_se, self.fall_se * (x - self.centre))


def _by_regression(
    catches: Sequence[float], count: float, error: float, p: float, p_error: float
) -> Estimate:
    notes = [
        ("It is below the catch, so it is unreliable." if count < sum(catches) - 0.5 else ""),
        ("Two passes give no standard error." if len(catches) == 2 else ""),
    ]
    if p > 1:
        p = p_error = math.nan
    return Estimate(count, error, p, p_error, " ".join(filter(None, notes)))


def _too_little(catches: Sequence[float]) -> str:
    if not any(catches):
        return "No fish were caught, so this estimator has nothing to go on."
    return "One pass cannot show what share of the fish was caught." if len(catches) == 1 else ""


def _sums(catches: Sequence[int]) -> tuple[int, int, int]:
    """The passes, the total catch, and the sum over passes of the fish removed before each."""
    passes = len(catches)
    return passes, sum(catches), sum((passes - k) * catch for k, catch in enumerate(catches, 1))


def _estimate(catches: Sequence[int], one_more_is_likelier: Callable[[int], bool]) -> Estimate:
    passes, total, earlier = _sums(catches)
    if reason := _too_little(catches):
        return Estimate(note=reason)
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
