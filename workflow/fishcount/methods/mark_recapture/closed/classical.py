"""Chapman's, Schnabel's, and Schumacher and Eschmeyer's estimates (Seber 1982; Krebs 1989)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.methods.mark_recapture.closed.samples import FEW_RECAPTURES, TOTAL, Samples
from fishcount.methods.mark_recapture.settings import CHAPMAN, SCHNABEL, SCHUMACHER, MarkLoss
from fishcount.report.numbers import counted

TAIL = 0.025


class Classical(NamedTuple):
    """NaN where there is none."""

    mean: float
    sd: float = np.nan
    low: float = np.nan
    high: float = np.nan


def chapman(marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray) -> Classical:
    m, c, r = marked[-1], caught[-1], recaptured[-1]
    variance = (m + 1) * (c + 1) * max(m - r, 0) * (c - r) / ((r + 1) ** 2 * (r + 2))
    return Classical((m + 1) * (c + 1) / (r + 1) - 1, np.sqrt(variance))


def schnabel(marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray) -> Classical:
    """The limits are the exact Poisson ones of the number of recaptures."""
    chances, r = caught @ marked, recaptured.sum()
    if not chances:
        return Classical(np.nan)
    most, fewest = special.gammaincinv([r + 1, r], [1 - TAIL, TAIL])
    return Classical(chances / (r + 1), low=chances / most, high=chances / fewest)


def schumacher_eschmeyer(
    marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray
) -> Classical:
    """1 / N is the slope of R / C on M, through the origin, and takes that line's t interval."""
    squares, products = caught @ marked**2, recaptured @ marked
    if not products:
        return Classical(np.nan)
    slope, freedom = products / squares, np.count_nonzero(caught * marked) - 1
    residual = np.sum(recaptured**2 / np.maximum(caught, 1)) - slope * products
    if freedom < 1 or residual < 1e-9:
        return Classical(1 / slope)
    reach = special.stdtrit(freedom, 1 - TAIL) * np.sqrt(residual / freedom / squares)
    high = 1 / (slope - reach) if slope > reach else np.nan
    return Classical(1 / slope, low=1 / (slope + reach), high=high)


_Estimator = Callable[[np.ndarray, np.ndarray, np.ndarray], Classical]


def estimators(samples: Samples) -> dict[str, _Estimator]:
    if len(samples.occasions) == 2:
        return {CHAPMAN: chapman}
    return {SCHNABEL: schnabel, SCHUMACHER: schumacher_eschmeyer}


def classical_rows(samples: Samples, loss: MarkLoss | None) -> list[Estimate]:
    kept, kept_sd = (1 - loss.mean, loss.sd) if loss else (1.0, 0.0)
    counts = np.stack([kept * samples.marked, samples.caught, samples.recaptured], axis=1)
    recaptures = samples.recaptures_by_group
    rows = []
    for model, estimator in estimators(samples).items():
        found = {name: estimator(*own) for name, own in zip(samples.strata, counts, strict=True)}
        if samples.is_stratified:
            means, sds, *_ = np.array(list(found.values())).T
            found[TOTAL] = Classical(means.sum(), np.sqrt(np.sum(sds**2)))
        for group, value in found.items():
            # One loss applies to every stratum, so its error is added after their sum.
            value = value._replace(sd=np.hypot(value.sd, value.mean * kept_sd / kept))
            if not recaptures[samples.whole]:
                value = Classical(np.nan)
            note = _note(value, recaptures[group], kept)
            rows.append(estimate_row(model, Cell("abundance", group), note, **value._asdict()))
    return rows


def _note(value: Classical, recaptures: int, kept: float) -> str:
    if np.isnan(value.mean):
        return "A stratum has no recapture." if recaptures else "No marked fish was recaptured."
    notes = {
        f"From {counted(recaptures, 'recapture')}: unreliable.": recaptures < FEW_RECAPTURES,
        f"Takes {kept:.0%} of the marks to be kept.": kept < 1,
        "No upper limit.": np.isfinite(value.low) and np.isnan(value.high),
    }
    return " ".join(note for note, applies in notes.items() if applies)


def lower_limit(samples: Samples, stratum: int, loss: MarkLoss | None) -> int:
    """The fewest fish among which the samples would miss every mark once in forty times."""
    marked = np.round(samples.marked[stratum] * (1 - loss.mean if loss else 1))
    caught, removed = samples.caught[stratum], samples.removed[stratum]

    def chance_of_none(size: int) -> float:
        others = size - removed - marked
        if (others < caught).any():
            return 0.0
        ways = [special.betaln(pool - caught + 1, caught + 1) for pool in (others + marked, others)]
        return np.exp(np.sum(ways[0] - ways[1] + np.log((others + marked + 1) / (others + 1))))

    low = int(samples.seen[stratum])
    high = low + int(marked @ caught) + int(removed[-1])
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if chance_of_none(middle) >= TAIL else (middle + 1, high)
    return low
