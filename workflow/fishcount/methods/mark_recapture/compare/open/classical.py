"""The closed-form Jolly-Seber estimates (Pollock, Nichols, Brownie and Hines 1990)."""

from typing import NamedTuple

import numpy as np

from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.open.quantities import TAGS_ONLY
from fishcount.methods.mark_recapture.settings import CLASSICAL

_AS_JOLLY = "`survival` again, with the binomial term in its error, as program JOLLY gives it."


class JollySeber(NamedTuple):
    """The Jolly-Seber estimates by occasion, or by the occasion that starts an interval.

    Each is NaN where it cannot be made.
    """

    marked: np.ndarray
    marked_uncorrected: np.ndarray
    abundance: np.ndarray
    abundance_se: np.ndarray
    capture: np.ndarray
    survival: np.ndarray
    survival_se: np.ndarray
    recruits: np.ndarray
    survival_total_se: np.ndarray | None = None
    """With the binomial chance of who survives, which `survival_se` leaves out."""


def jolly_seber(table: RecaptureTable) -> JollySeber:
    n, released, m, z = (
        counts.astype(float)
        for counts in (table.caught, table.released, table.marked, table.missed)
    )
    # The bias corrections keep the formulas finite at r = 0 or m = 0, but they then say nothing.
    r = np.where(table.seen_again > 0, table.seen_again, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        marked = (released + 1) * z / (r + 1) + m
        uncorrected = released * z / r + m
        marked[0] = uncorrected[0] = 0
        abundance = np.where(m > 0, marked * (n + 1) / (m + 1), np.nan)
        at_large = marked - m + released
        recovery_error = 1 / r - 1 / released
        variance = (
            abundance * (abundance - n) * (at_large / marked * recovery_error + (1 - m / n) / m)
        )
        survival = marked[1:] / (uncorrected - m + released)[:-1]
        from_end = (marked - m) * at_large / marked**2 * recovery_error
        from_start = (marked - m) / at_large * recovery_error
        recruits = abundance[1:] - survival * (abundance - n + released)[:-1]
        abundance[0] = abundance[1] / survival[0]
        estimation = survival**2 * (from_end[1:] + from_start[:-1])
        binomial = np.maximum(survival * (1 - survival), 0) / at_large[:-1]
        return JollySeber(
            marked=marked,
            marked_uncorrected=uncorrected,
            abundance=abundance,
            abundance_se=_error(np.where(abundance > n, variance, np.nan)),
            capture=np.where(m > 0, m / marked, np.nan),
            survival=survival,
            survival_se=_error(estimation),
            recruits=recruits,
            survival_total_se=_error(estimation + binomial),
        )


def _error(variance: np.ndarray) -> np.ndarray:
    """The standard error, or NaN for a variance of zero, which only an empty cell gives."""
    return np.sqrt(np.where(variance > 0, variance, np.nan))


def classical_rows(table: RecaptureTable, intervals: list[float] | None) -> list[Estimate]:
    found, rows = jolly_seber(table), []
    reasons, total_se = _Reasons(table), np.asarray(found.survival_total_se)

    def add(
        quantity: str, i: int, value: float, why_not: str, note: str = "", se: float = np.nan
    ) -> None:
        cell = Cell(quantity, table.occasions[i])
        if table.is_tags_only and quantity in TAGS_ONLY:
            note = TAGS_ONLY[quantity]
        note = note if np.isfinite(value) else why_not
        rows.append(estimate_row(CLASSICAL, cell, note, mean=value, sd=se))

    for i, (total, se) in enumerate(zip(found.abundance, found.abundance_se, strict=True)):
        why_not = reasons.abundance(i)
        if i == 0:
            note = "Assumes no recruitment before the second occasion."
            add("abundance", 0, total, reasons.abundance(1) or reasons.survival(0), note)
        else:
            low = "No more than were caught, as so few marked fish were missed; no standard error."
            add("abundance", i, total, why_not, low if total <= table.caught[i] else "", se)
            add("abundance_cv", i, se / total, why_not or "There is no standard error.")
        add("marked", i, found.marked[i], reasons.marked(i))
        add("capture_probability", i, found.capture[i], why_not)
    for i, (survival, se) in enumerate(zip(found.survival, found.survival_se, strict=True)):
        why_not, note = reasons.survival(i), ""
        if survival > 1:
            note = "Survival above 1 is impossible; the formula allows it through sampling error."
        elif np.isnan(se):
            note = "No standard error, as no marked fish is known to have been missed (z = 0)."
        add("survival", i, survival, why_not, note, se)
        add("survival_probability", i, survival, why_not, _AS_JOLLY, total_se[i])
        if intervals:
            with np.errstate(over="ignore"):
                rate = survival ** (1 / intervals[i])
            rate_se = se * rate / survival / intervals[i] if survival > 0 else np.nan
            add("survival_per_unit_time", i, rate, why_not or note, note, rate_se)
        why_not = reasons.abundance(i) or reasons.abundance(i + 1)
        note = "Negative recruitment is impossible; the formula allows it through sampling error."
        add("recruits", i, found.recruits[i], why_not, note if found.recruits[i] < 0 else "")
    return rows


class _Reasons:
    """Why an estimate cannot be made; empty where it can."""

    def __init__(self, table: RecaptureTable) -> None:
        self._names, self._released = table.occasions, table.released
        self._seen_again, self._marked = table.seen_again, table.marked

    def marked(self, i: int) -> str:
        if i == len(self._names) - 1:
            return "The formula needs recaptures after the last occasion."
        if not self._released[i]:
            return f"No fish was released at occasion {self._names[i]} (R = 0)."
        if not self._seen_again[i]:
            return f"No fish released at occasion {self._names[i]} was seen again (r = 0)."
        return ""

    def abundance(self, i: int) -> str:
        if i == 0:
            return "The formula needs marked fish, and the first occasion has none."
        if not self._marked[i]:
            return f"No marked fish was caught at occasion {self._names[i]} (m = 0)."
        return self.marked(i)

    def survival(self, i: int) -> str:
        return self.marked(i + 1) or self.marked(i)
