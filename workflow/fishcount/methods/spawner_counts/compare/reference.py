"""The estimates against fence or weir counts, which are never fitted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.methods.spawner_counts.compare.details import Reference
from fishcount.report.numbers import counted

ALL = "all"
QUANTITIES = ("reference_mape", "reference_bias")
_TOLERATED_BIAS = 0.15


def counts(runs: pd.DataFrame | None) -> list[Reference]:
    """The fence or weir counts above zero. A zero gives no relative error."""
    if runs is None or "reference_count" not in runs:
        return []
    return [
        Reference(river=run.river, year=int(run.year), count=float(run.reference_count))
        for run in runs[runs["reference_count"] > 0].itertuples()
    ]


def holds(row: Estimate | None, count: float) -> bool:
    return row is not None and row["q2.5"] is not None and row["q2.5"] <= count <= row["q97.5"]


def scores(references: Sequence[Reference], rows: Sequence[Estimate]) -> list[Estimate]:
    """For each model and classical estimator, its mean absolute and mean relative error."""
    found = []
    for model, pairs in _pairs(references, rows).items():
        errors = _errors(pairs)
        note = f"{len(errors):,} of {counted(len(references), 'run')}."
        if model == "peak":
            note += " Not expanded for the stay or the share counted."
        values = (abs(errors).mean(), errors.mean()) if len(errors) else (None, None)
        found += [
            estimate_row(model, Cell(quantity, ALL), note, mean=value)
            for quantity, value in zip(QUANTITIES, values, strict=True)
        ]
    return found


def warnings(references: Sequence[Reference], rows: Sequence[Estimate]) -> list[Caution]:
    pairs = _pairs(references, rows).get(AVERAGE, [])
    missed = sum(not holds(row, count) for row, count in pairs)
    errors = _errors(pairs)
    if 3 * missed <= len(pairs) or abs(errors).mean() <= _TOLERATED_BIAS:
        return []
    return [
        Caution(
            "misses_reference",
            f"The 95% interval misses {missed:,} of {counted(len(pairs), 'reference count')}, and "
            f"the estimates are {abs(errors.mean()):.0%} "
            f"{'above' if errors.mean() > 0 else 'below'} them on average. Check "
            "`residence_days`, `observer_efficiency` and their `sd`: the other runs may be as "
            "far off.",
        )
    ]


def _pairs(
    references: Sequence[Reference], rows: Sequence[Estimate]
) -> dict[str, list[tuple[Estimate, float]]]:
    known = {(run["river"], run["year"]): run["count"] for run in references}
    pairs: dict[str, list[tuple[Estimate, float]]] = {}
    for row in rows:
        count = known.get((row["group"], row["year"]))
        if count and row["quantity"] in ("spawners", "peak_count"):
            pairs.setdefault(row["model"], []).append((row, count))
    return pairs


def _errors(pairs: Sequence[tuple[Estimate, float]]) -> np.ndarray:
    points = [(row["median"] or row["mean"], count) for row, count in pairs]
    return np.array([point / count - 1 for point, count in points if point is not None])
