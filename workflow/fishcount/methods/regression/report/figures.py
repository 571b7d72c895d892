"""The charts of a regression report."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fishcount.inference.summaries import Interval, spread_evenly
from fishcount.methods.regression.compare.details import Details
from fishcount.methods.regression.fit.stan_data import rows_share_years
from fishcount.methods.regression.report.view import View
from fishcount.methods.regression.settings import Settings
from fishcount.report import style
from fishcount.report.blocks import Panel
from fishcount.report.numbers import number
from fishcount.study.results import Results

MAX_POINTS = 500
_LINES = ("-", "--", "-.", ":")
_HEADROOM = 2
"""A band may stretch the axis to this multiple of the highest point."""


def shows_index(view: View) -> bool:
    """Whether the years' levels stand for the rows, which would hide them."""
    is_adjusted = view.sites > 1 or "standardising" in view.details
    return view.has_index and (is_adjusted or rows_share_years(view.rows))


def curve(results: Results[Settings, Details], details: Details) -> Panel:
    figure, axes = style.chart(3.2)
    view, grid = View(results), details["grid"]
    _draw_data(axes, view, style.INK, "Data")
    axes.plot(grid, details["fitted"]["median"], color=style.BLUE, label="Fitted")
    _draw_band(axes, grid, details["fitted"], 0.35, "Fitted, 95%")
    _draw_band(axes, grid, details["predicted"], 0.12, "New data, 95%")
    has_truth = _draw_truth(axes, view)
    _response_axes(axes, view)
    if min(details["predicted"]["low"]) >= 0:
        _keep_in_view(axes, max(view.observed.max(), *details["fitted"]["median"]))
    style.legend(axes, 3 if has_truth else 4)
    return Panel(figure, f"{view.response} against {view.predictor}, with {_course(details)}.")


def index(view: View) -> Panel:
    figure, axes = style.chart(3.2)
    details, levels = view.details, view.series("index")
    years = [float(group) for group in details["groups"]]
    size = 4.5 if len(years) <= 15 else 3
    is_standardised = "standardising" in details
    name = "Standardised, 95%" if is_standardised else "Year, 95%"
    style.draw_intervals(axes, years, levels, color=style.INK, markersize=size, label=name)
    axes.plot(details["grid"], details["fitted"]["median"], color=style.BLUE, label="Trend")
    _draw_band(axes, details["grid"], details["fitted"], 0.2, "Trend, 95%")
    means = _yearly_means(view)
    marks, name = ("x:", "Raw index") if is_standardised else ("x", "Plain mean")
    axes.plot(means.index, means, marks, color=style.ORANGE, markersize=size, label=name)
    _draw_truth(axes, view)
    _response_axes(axes, view)
    if view.observed.min() >= 0:
        _, median, high = (np.nanmax(limit) for limit in style.interval_columns(levels))
        # Precise years need no headroom, however wide the trend's band.
        _keep_in_view(axes, min(max(means.max(), median), 0.65 * max(means.max(), high)))
    style.legend(axes)
    return Panel(figure, f"{view.response} in each year, with {_course(details)}.")


def each_model(results: Results[Settings, Details], details: Details) -> Panel:
    figure, axes = style.chart(2.8)
    view = View(results)
    if shows_index(view):
        levels = style.interval_columns(view.series("index"))[1]
        years = [float(group) for group in details["groups"]]
        axes.plot(years, levels, "o", color=style.GREY, markersize=3)
    else:
        _draw_data(axes, view, style.GREY)
    for i, (model, median) in enumerate(details["medians"].items()):
        axes.plot(details["grid"], median, _LINES[i % 4], label=style.label(model, 20))
    _response_axes(axes, view)
    style.legend(axes, 2 if len(details["medians"]) == 4 else 3)
    return Panel(figure, "The fitted curve of each model, over the data.")


def residuals(results: Results[Settings, Details], details: Details) -> Panel:
    figure, axes = style.chart(2.2)
    found = details["residuals"]
    axes.axhspan(-2, 2, color=style.SKY, alpha=0.15, lw=0)
    axes.axhline(0, color=style.GREY, lw=0.8)
    size = _point_size(len(found["median"]))
    axes.plot(found["predictor"], found["median"], "o", color=style.INK, markersize=size)
    _finish(axes, View(results), "Standardised residual")
    outside = int(np.sum(np.abs(found["median"]) > 2))
    return Panel(figure, f"Residuals: {outside} of {len(found['median'])} lie beyond 2.")


def _course(details: Details) -> str:
    median = details["fitted"]["median"]
    return f"the fitted curve, which runs from {number(median[0])} to {number(median[-1])}"


def _yearly_means(view: View) -> pd.Series:
    return pd.Series(view.observed).groupby(view.rows["predictor"]).mean()


def _point_size(count: int) -> float:
    return 3 if count < 200 else 1.5


def _draw_data(axes: Axes, view: View, colour: str, label: str = "") -> None:
    x, y = spread_evenly(np.c_[view.rows["predictor"], view.observed], MAX_POINTS).T
    axes.plot(x, y, "o", color=colour, markersize=_point_size(len(x)), label=label, zorder=3)


def _draw_band(axes: Axes, grid: list[float], band: Interval, alpha: float, name: str) -> None:
    axes.fill_between(
        grid, band["low"], band["high"], color=style.BLUE, alpha=alpha, lw=0, label=name
    )


def _draw_truth(axes: Axes, view: View) -> bool:
    truth = view.results.truth
    true = {cell.group: value for cell, value in truth.items() if cell.quantity == "fitted"}
    if groups := [group for group in view.details["groups"] if group in true]:
        x, y = [float(group) for group in groups], [true[group] for group in groups]
        axes.plot(x, y, "--", color=style.RED, lw=1.2, label="Truth")
    return bool(groups)


def _keep_in_view(axes: Axes, highest: float) -> None:
    """Limit the scale of a response that is never negative, so that no band flattens the points."""
    bottom, top = axes.get_ylim()
    top = min(top, _HEADROOM * highest) or top
    # From zero, unless that would squeeze the points into the top of the chart.
    axes.set_ylim(-0.02 * top if bottom < top / 2 else bottom, top)


def _response_axes(axes: Axes, view: View) -> None:
    _finish(axes, view, view.response + view.per_site)
    if view.is_share:
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")


def _finish(axes: Axes, view: View, y_label: str) -> None:
    x = view.rows["predictor"]
    axes.set(
        xlabel=style.label(view.predictor, 60), ylabel=textwrap.fill(style.label(y_label, 64), 34)
    )
    style.plain_ticks(axes.yaxis)
    if (x % 1 == 0).all() and x.abs().max() < 10_000:
        style.year_ticks(axes.xaxis)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5))
        style.plain_ticks(axes.xaxis)
