"""One year's total, daily passage and timing, beside the agencies' rules."""

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.design import Design
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws, by_group, estimate_row, interval, summarise
from fishcount.methods.interface import Analysis, Period
from fishcount.methods.passage.clean.calendar import UNDER_WAY, groups_of, unit_of
from fishcount.methods.passage.compare import cautions, checks, classical
from fishcount.methods.passage.compare.details import Details
from fishcount.methods.passage.compare.filling import Filled
from fishcount.methods.passage.settings import ALL_TRIALS, Settings
from fishcount.study.goals.settings import ends_of

TIMING = {"10%": 0.1, "50%": 0.5, "90%": 0.9}
_WORTH_CHECKING = 0.01
"""If less of the total than this was missed, no fault of the model can matter."""


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    rows, year, fit = period.data["counts"], period.year, fits[0]
    filled, total = Filled.of(fit, rows), Cell("total", "", year)
    draws = _draws(fit, rows, filled, year)
    details = _details(period, fit, filled)
    is_latest = bool(period.data["place"]["is_latest"].item())

    estimates = summarise(AVERAGE, draws, {total: _note(rows, details, is_latest)})
    for goal in ends_of(settings.escapement_goal)[:1]:
        note = f"The chance that the total is under {goal:,.0f}."
        short = np.mean(filled.total < goal)
        estimates.append(estimate_row(AVERAGE, Cell("below_goal", "", year), note, mean=short))
    warnings = cautions.of_latest_year(rows, filled, details) if is_latest else []
    for with_odd_trials in fits[1:]:
        other = Filled.of(with_odd_trials, rows).total
        estimates += summarise(ALL_TRIALS, {total: other})
        without, with_all = float(np.median(filled.total)), float(np.median(other))
        warnings.append(
            cautions.odd_trial(rows, without, with_all, model=fit.spec.model, is_latest=is_latest)
        )
    estimates += classical.rule_rows(rows, year)
    return Analysis(
        estimates,
        warnings=warnings,
        details=details,
        checks=_checks(fit, rows, filled),
        draws=draws,
    )


def _draws(fit: Fit, rows: pd.DataFrame, filled: Filled, year: int | None) -> Draws:
    total, count = filled.total.reshape(fit.sample_stats["diverging"].shape), rows["count"].sum()
    draws = {
        Cell("counted", "", year): np.full(total.shape, count),
        Cell("missed", "", year): total - count,
        Cell("total", "", year): total,
    }
    running = filled.passage.clip(0).cumsum(axis=1)
    if (rows["count"] > 0).any():
        for name, share in TIMING.items():
            reached = (running >= share * running[:, -1:]).argmax(axis=1)
            draws[Cell("timing", name, year)] = rows["step"].to_numpy()[reached]
    groups = groups_of(rows)
    draws |= by_group("passage", list(groups), filled.passage, year)
    if "marked" in rows:
        fished = ((rows["share"] > 0) | (rows["marked"] > 0)).to_numpy()
        draws |= by_group("efficiency", groups[fished], filled.efficiency[:, fished], year)
    if "effect" in fit.posterior:
        draws |= _design(fit).effects(fit.posterior["effect"], "capture_effect", year)
    return draws


def _design(fit: Fit) -> Design:
    return Design.restore(fit.spec.extra["design"])


def _details(period: Period, fit: Fit, filled: Filled) -> Details:
    rows = period.data["counts"]
    last = int(rows["step"][rows["share"] > 0].max())

    def share_of(steps: pd.Series) -> float:
        fish = filled.passage[:, steps.to_numpy()].sum(axis=1)
        return float(np.median(fish / filled.passage.clip(0).sum(axis=1).clip(1)))

    effects = []
    if "effect" in fit.posterior:
        effects = _design(fit).profiles(_design(fit).profile_draws(fit.posterior["effect"]))
    return Details(
        running_total=interval(filled.passage.cumsum(axis=1)),
        in_gaps=share_of((rows["share"] == 0) & (rows["step"] < last)),
        after_counts=share_of(rows["step"] > last),
        last_count=last,
        lenders=period.data["lenders"]["year"].tolist(),
        odd_steps=rows["step"][rows["odd"]].tolist() if "odd" in rows else [],
        effects=effects,
    )


def _note(rows: pd.DataFrame, details: Details, is_latest: bool) -> str:
    if is_latest and details["after_counts"] >= UNDER_WAY:
        last = cautions.step_name(rows, details["last_count"])
        return f"An in-season estimate, from counts up to {last}."
    share = details["in_gaps"] + details["after_counts"]
    if share > cautions.MUCH_FILLED:
        return f"About {min(share, 0.99):.0%} is filled in for {unit_of(rows)}s with no count."
    return ""


def _checks(fit: Fit, rows: pd.DataFrame, filled: Filled) -> list[Check]:
    if rows["count"].sum() >= (1 - _WORTH_CHECKING) * np.median(filled.total):
        return []
    rng, seen = rng_for("passage checks", fit.spec.id), (rows["share"] > 0).to_numpy()
    expected = (filled.rate * filled.efficiency * rows["share"].to_numpy())[:, seen]
    count = np.asarray(fit.spec.data["count"])
    of_counts = checks.of_counts(AVERAGE, count, expected, filled.dispersion, rng)
    return of_counts + checks.of_recaptures(AVERAGE, fit, rng)
