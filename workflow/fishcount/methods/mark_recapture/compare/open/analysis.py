"""Weights, Bayesian and classical estimates, checks and cautions for an open population."""

import numpy as np

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage, compare_fits
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws
from fishcount.methods.interface import Analysis, Period, Row
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable, intervals_of
from fishcount.methods.mark_recapture.compare.cautions import stops_counting, with_signs
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.compare.open import checks
from fishcount.methods.mark_recapture.compare.open.classical import classical_rows, jolly_seber
from fishcount.methods.mark_recapture.compare.open.quantities import (
    identified_by_all,
    mean_survival,
    notes_for,
    quantities,
)
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted, listed

FEW_RECAPTURES = 10


def analyse(settings: Settings, period: Period, fits: list[Fit]) -> Analysis[Details]:
    table, intervals = RecaptureTable.from_tables(period.data), intervals_of(settings, period.data)
    histories = None
    if "histories" in period.data:
        histories = Histories.from_frame(period.data["histories"])
    comparison = compare_fits(fits, settings.weighting)
    details: Details = {"weights": comparison.weights, "recaptures": {}}
    models = list(settings.models.values())
    _, known_survival = identified_by_all(table, models)
    alike = checks.catchability_checks(table, histories, rng_for(settings.sampler.seed, "checks"))
    draws = {}
    found: list[Check] = []
    for fit in fits:
        name = fit.spec.model
        rng = rng_for(settings.sampler.seed, fit.spec.id, "analysis")
        draws[name] = quantities(table, fit.posterior, intervals, rng)
        if known_survival.any():
            mean = mean_survival(table, fit.posterior, intervals, known_survival)
            draws[name][Cell("mean_survival")] = mean
        own, details["recaptures"][name] = checks.predictive_checks(table, fit, rng)
        found += [{**check, "model": name} for check in (*alike, *own)]
    averaged = ModelAverage(draws, comparison.weights)
    behind = {name: [model] for name, model in settings.models.items()} | {AVERAGE: models}
    rows = averaged.estimates(lambda name, _: notes_for(table, behind[name]))
    rows += classical_rows(table, intervals)
    warnings = [
        *_data_warnings(table),
        *_effort_warnings(settings, table, comparison.weights),
        *_design_warnings(table, averaged.mixed, intervals),
    ]
    tables = {"working": _working(table)}
    analysis = Analysis(rows, comparison.rows, warnings, details, tables, found, averaged.mixed)
    return with_signs(analysis, (checks.FAMILIAR, checks.AT_ONCE))


def _working(table: RecaptureTable) -> list[Row]:
    """The sums behind the classical estimates."""
    found = jolly_seber(table)
    columns = {
        "caught": table.caught,
        "released": table.released,
        "m": table.marked,
        "r": table.seen_again,
        "z": table.missed,
        "marked_fraction": table.marked / np.where(table.caught > 0, table.caught, np.nan),
        "marked": found.marked,
        "marked_uncorrected": found.marked_uncorrected,
    }
    return [
        {"occasion": occasion}
        | {name: row[i].item() if np.isfinite(row[i]) else None for name, row in columns.items()}
        for i, occasion in enumerate(table.occasions)
    ]


def _data_warnings(table: RecaptureTable) -> list[Caution]:
    total = int(table.marked.sum())
    if not total:
        return [
            Caution(
                "no_recaptures",
                "No marked fish was ever recaptured. The data cannot tell a large population "
                "from one whose fish soon die or leave, so every Bayesian figure rests on the "
                "prior.",
            )
        ]
    found = []
    if total < FEW_RECAPTURES:
        found.append(
            Caution(
                "few_recaptures",
                f"The whole study has only {counted(total, 'recapture')}, so the estimates depend "
                "much on the prior.",
            )
        )
    names, empty = np.array(table.occasions), table.caught == 0
    if empty.any():
        found.append(
            Caution(
                "empty_occasion",
                f"Nothing was caught at occasion {listed(list(names[empty]))}. If there was no "
                "sampling, remove that occasion and give the longer gap in `intervals`.",
            )
        )
    gaps = {
        "no marked fish was caught": table.marked == 0,
        "no fish was released": table.released == 0,
        "none of the fish released was seen again": (table.seen_again == 0) & (table.released > 0),
    }
    for what, flags in gaps.items():
        if where := list(names[1:-1][(flags & ~empty)[1:-1]]):
            found.append(
                Caution(
                    "thin_occasion",
                    f"At occasion {listed(where)} {what}. There is no classical abundance there, "
                    "and the Bayesian one leans on the other occasions.",
                    # The headline is of the last occasion that has an estimate.
                    level="warning" if names[-2] in where else "note",
                )
            )
    return found


def _effort_warnings(
    settings: Settings, table: RecaptureTable, weights: dict[str, float]
) -> list[Caution]:
    steady = [name for name, model in settings.models.items() if model.capture == "constant"]
    is_uneven = table.caught.max() > 2 * table.caught.min() and not table.is_tags_only
    if not is_uneven or sum(weights[name] for name in steady) <= 0.1:
        return []
    return [
        Caution(
            "uneven_catches",
            f"Catches differ more than twofold, and {listed(steady)} puts that down to the number "
            "of fish. If effort differed between occasions, use `capture: varying` alone.",
        )
    ]


def _design_warnings(
    table: RecaptureTable, mixed: Draws, intervals: list[float] | None
) -> list[Caution]:
    """Warnings that the data suit another kind of study: tags alone, or a closed population."""
    if table.is_tags_only or table.marked.sum() < FEW_RECAPTURES:
        return []
    capture = [np.median(mixed[Cell("capture_probability", name)]) for name in table.occasions]
    if stops_counting(table.unmarked, table.marked) and np.median(capture) < 0.8:
        return [
            Caution(
                "unmarked_unrecorded",
                "On some occasion hardly any unmarked fish was recorded. If only tagged fish were "
                "counted, the abundance and recruits here are not those of the population.",
            )
        ]
    if _looks_closed(table, mixed, intervals):
        return [
            Caution(
                "looks_closed",
                "The recaptures show no sign of fish dying, leaving or arriving. If the population "
                "was closed, these estimates are somewhat low, since an open model expects some "
                "turnover: use `population: closed`.",
            )
        ]
    return []


def _looks_closed(table: RecaptureTable, mixed: Draws, intervals: list[float] | None) -> bool:
    if Cell("mean_survival") not in mixed:
        return False
    survival = mixed[Cell("mean_survival")] ** np.mean(intervals or 1)
    middle = table.occasions[1:-1]
    recruits, size = (
        sum(mixed[Cell(q, name)] for name in middle) for q in ("recruits", "abundance")
    )
    typical, highest = np.quantile(survival, [0.5, 0.975])
    joining = np.median(recruits / np.maximum(size, 1))
    return bool(typical > 0.92 and highest > 0.99 and joining < 0.1)
