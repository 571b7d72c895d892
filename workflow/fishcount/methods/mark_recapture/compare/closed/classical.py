"""Chapman's, Schnabel's, and Schumacher and Eschmeyer's estimates (Seber 1982; Krebs 1989)."""

from collections.abc import Callable

import numpy as np
from scipy import special

from fishcount.inference.petersen import TAIL, Classical, chapman, schnabel, schumacher_eschmeyer
from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.methods.mark_recapture.clean.closed.samples import FEW_RECAPTURES, TOTAL, Samples
from fishcount.methods.mark_recapture.settings import CHAPMAN, SCHNABEL, SCHUMACHER, MarkLoss
from fishcount.report.numbers import counted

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
    """The lower 95% limit of a population in which no mark was recaptured.

    It is the fewest fish among which the samples would miss every mark once in forty times.
    """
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
