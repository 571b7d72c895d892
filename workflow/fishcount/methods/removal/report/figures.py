"""The charts of a removal report."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Estimate
from fishcount.methods.interface import Row
from fishcount.methods.removal.compare.cautions import pass_of
from fishcount.methods.removal.compare.details import LeastDepleted
from fishcount.methods.removal.report.view import View
from fishcount.report import style
from fishcount.report.blocks import Figure, Panel
from fishcount.report.numbers import estimate, number, whole

MOST_NAMED_SITES = 60
MOST_POINTS = 300
_WIDE_RANGE = 12
"""A log axis is used when the densest site is this many times the median."""
_LOG_DEPTH = 50
"""A log axis ends at most this many times below the median."""


def density_figure(study: View) -> Figure:
    caption = "Density at each site, averaged over the models, with 95% intervals."
    return Figure("density", caption, [densities(study)])


def densities(study: View) -> Panel:
    """Every site, densest first: by name if they are few, else as a ranked band."""
    names, rows = [name for name, _ in study.ranked], [row for _, row in study.ranked]
    unit, place = f"Fish {study.per}", np.arange(len(names))
    if len(names) <= MOST_NAMED_SITES:
        figure, axes = style.chart(1.1 + 0.14 * len(names))
        predicted = np.isin(names, study.survey.index_only["site"])
        kinds: list[tuple[np.ndarray, style.Look]] = [
            (~predicted, {"label": "From the passes", "color": style.BLUE}),
            (predicted, {"label": "From the index alone", "color": style.ORANGE, "fmt": "s"}),
        ]
        for chosen, look in kinds[: 1 + predicted.any()]:
            some = [rows[i] for i in place[chosen]]
            style.draw_intervals(axes, place[chosen], some, horizontal=True, **look)
        axes.set(xlabel=unit, ylabel="Site")
        _scale(axes, "x", rows)
        style.by_name(axes, names, 30, fontsize=7.5)
        if predicted.any():
            style.legend(axes)
    else:
        figure, axes = style.chart()
        low, median, high = style.interval_columns(rows)
        band: style.Look = {"step": "mid", "color": style.SKY, "alpha": 0.6, "lw": 0}
        axes.fill_between(place + 1, low, high, label="95% interval", **band)
        axes.plot(place + 1, median, label="Estimate")
        axes.set(xlabel="Sites, from the densest to the sparsest", ylabel=unit)
        _scale(axes, "y", rows)
        style.plain_ticks(axes.xaxis)
        style.legend(axes)
    ends = f"{estimate(rows[0])} at site {names[0]} to {estimate(rows[-1])} at site {names[-1]}"
    return Panel(figure, f"{unit} at each site, from {ends}.")


def _scale(axes: Any, which: str, rows: Sequence[Estimate]) -> None:
    """Set a linear scale from zero, or a log scale if the densest site would flatten the rest."""
    medians = np.array([row["median"] for row in rows])
    limit = getattr(axes, f"set_{which}lim")
    if medians.max() > _WIDE_RANGE * np.median(medians) > 0:
        axes.set(**{f"{which}scale": "log"})
        lowest = max(min(row["q2.5"] for row in rows), np.median(medians) / _LOG_DEPTH)
        limit(lowest / 1.3, 1.3 * max(row["q97.5"] for row in rows))
    else:
        limit(0, None)
    style.plain_ticks(getattr(axes, f"{which}axis"))


def shrinkage(study: View, models: Sequence[str], quantity: str, axis_label: str) -> Panel:
    """One line for each site, across the models."""
    figure, axes = style.chart(2.8, small=True)
    names = study.survey.names
    values = np.array(
        [
            [_centre(study.row(quantity, name, model)) for model in models]
            for name in names[:: 1 + (len(names) - 1) // MOST_NAMED_SITES]
        ]
    )
    # One broken line, since a path for each site would treble the size of the page.
    broken = np.column_stack([values, np.full(len(values), np.nan)]).ravel()
    x = np.tile(np.arange(len(models) + 1), len(values))
    axes.plot(x, broken, color=style.BLUE, alpha=0.7, lw=0.7, marker="o" if len(values) < 9 else "")
    ticks = [style.label(model, 14) for model in models]
    axes.set_xticks(range(len(models)), ticks, rotation=25, ha="right")
    axes.set_ylabel(axis_label)
    if quantity == "density" and np.nanmax(values) > _WIDE_RANGE * np.nanmedian(values) > 0:
        axes.set_yscale("log")
        axes.set_ylim(bottom=max(np.nanmin(values), np.nanmedian(values) / _LOG_DEPTH) / 1.3)
    else:
        axes.set_ylim(0, None if quantity == "density" else 1.03)
    style.plain_ticks(axes.yaxis)
    return Panel(figure, f"{axis_label} of each site, as estimated by {', '.join(models)}.")


def _centre(row: Estimate | None) -> float:
    if row is None or row["mean"] is None:
        return np.nan
    return row["mean"] if row["median"] is None else row["median"]


def trade_off(study: View, models: Sequence[str]) -> Panel:
    """Draws of density against p at the least depleted site."""
    found = cast(LeastDepleted, study.details["least_depleted"])
    figure, axes = style.chart()
    for i, model in enumerate(models):
        draws = found["draws"][model]
        density = np.multiply(draws["density"], study.multiplier)
        look: style.Look = {"markersize": 3, "alpha": 0.55, "mew": 0, "rasterized": True}
        name = style.label(model, 16)
        axes.plot(draws["capture_probability"], density, style.MARKERS[i], label=name, **look)
    axes.set(xlabel="Chance of capture in the first pass", ylabel=f"Fish {study.per}")
    axes.set(xlim=(0, 1), yscale="log")
    style.plain_ticks(axes.yaxis)
    style.legend(axes)
    site = study.survey.names[found["site"]]
    return Panel(figure, f"Plausible pairs of density and chance of capture at site {site}.")


def calibration(study: View, curve: Sequence[Row]) -> Panel:
    index = [row["index"] for row in curve]
    low, median, high = (
        np.array([row[key] for row in curve]) * study.multiplier
        for key in ("q2.5", "median", "q97.5")
    )
    figure, axes = style.chart()
    axes.fill_between(index, low, high, color=style.SKY, alpha=0.4, lw=0, label="95% interval")
    axes.plot(index, median, label="Prediction")
    paired = np.flatnonzero(np.isfinite(study.survey.index))
    paired = paired[:: 1 + (len(paired) - 1) // MOST_POINTS]
    fitted = [_centre(study.row("density", study.survey.names[site])) for site in paired]
    look: style.Look = {"color": style.INK, "markersize": 3, "label": "Fished sites"}
    axes.plot(study.survey.index[paired], fitted, "o", **look)
    axes.set(xlabel="Rapid index (fish counted)", ylabel=f"Fish {study.per}", ylim=(0, None))
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    style.legend(axes)
    return Panel(
        figure,
        f"Predicted density goes from {number(median[0], 2)} fish {study.per} at an index of 0 to "
        f"{number(median[-1], 2)} at an index of {whole(index[-1])}.",
    )


def catches_by_pass(model: str, checks: Sequence[Check]) -> Panel:
    """Observed against simulated catch, as a difference, since the passes differ so in size."""
    own = [check for check in checks if check["model"] == model and pass_of(check)]
    x = np.array([pass_of(check) for check in own])
    values = np.array([[c["low"], c["high"], c["observed"], c["median"]] for c in own]).T
    low, high, observed = values[:3] - values[3]
    figure, axes = style.chart(2.3, small=True)
    style.draw_check(axes, x, low, high, observed)
    axes.set(title=style.label(model), xlabel="Pass", ylabel="Fish above expected")
    axes.set_xlim(0.5, x[-1] + 0.5)
    style.year_ticks(axes.xaxis)
    style.legend(axes)
    described = "; ".join(
        f"pass {pass_of(c)}: {whole(c['observed'])} against {whole(c['low'])} to {whole(c['high'])}"
        for c in own
    )
    return Panel(figure, f"Fish caught, against simulations from {model}. {described}.")
