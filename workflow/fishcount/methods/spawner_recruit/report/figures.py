"""The charts of a spawner-recruit report."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Cell, Estimate, Interval
from fishcount.methods.interface import Row
from fishcount.methods.spawner_recruit.compare.details import CurveBand, EscapementRange
from fishcount.methods.spawner_recruit.compare.goals import LIKELY, SHARES, chance_column
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.methods.spawner_recruit.fit.stock import Stock
from fishcount.report import style
from fishcount.report.blocks import Panel
from fishcount.report.numbers import estimate, number, point
from fishcount.report.time_chart import TimeChart
from fishcount.study.results import Results

_BAND: style.Look = {"color": style.BLUE, "alpha": 0.18, "linewidth": 0}


def _series(results: Results, quantity: str, years: Sequence[int]) -> np.ndarray:
    """The average's lower limits, medians and upper limits."""
    return style.interval_columns([results.estimate(quantity, "", year) for year in years])


def _finish(axes: Axes, x: str, y: str, columns: int = 3) -> None:
    axes.set(xlabel=x, ylabel=y)
    if x == "Year":
        style.year_ticks(axes.xaxis)
    else:
        axes.locator_params(axis="x", nbins=4)
        style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    if columns:
        style.legend(axes, columns)


def run_and_forecast(results: Results, stock: Stock, likely: Interval) -> Panel:
    years, year = stock.years, stock.next_year
    low, median, high = _series(results, "run", [*years, year])
    chart = TimeChart([*years, year], 3.1)
    axes = chart.axes
    chart.band([results.estimate("run", "", past) for past in years], label="Estimated run")
    axes.plot(years, stock.observed_run, ".", color=style.INK, ms=4, label="Escapement + catch")
    fan = [years[-1], year]
    for bottom, top in ((low[-1], high[-1]), (likely["low"], likely["high"])):
        edges = [median[-2], bottom], [median[-2], top]
        axes.fill_between(fan, *edges, color=style.ORANGE, alpha=0.3, linewidth=0)
    axes.vlines(year, low[-1], high[-1], color=style.RED, linewidth=1)
    axes.vlines(year, likely["low"], likely["high"], color=style.RED, linewidth=3)
    axes.plot(year, median[-1], "o", color=style.RED, mec="white", ms=7, label=f"{year} forecast")
    row = results.estimate("run", "", year)
    where: style.Look = {"xytext": (6, -3), "textcoords": "offset points"}
    axes.annotate(point(row), (year, median[-1]), color=style.RED, weight="bold", **where)
    chart.truth([results.truth.get(Cell("run", "", y), np.nan) for y in chart.years])
    chart.from_zero(max(2 * np.nanmax(median), 1.05 * high[-1]))
    return chart.panel(
        "Run (fish)",
        f"The run from {years[0]} to {years[-1]}, between {number(np.nanmin(median[:-1]))} and "
        f"{number(np.nanmax(median[:-1]))} fish, and the forecast for {year}: {estimate(row)}.",
        legend=3,
    )


def spawners_and_harvest(results: Results, stock: Stock) -> list[Panel]:
    panels = []
    rates = stock.table.get("harvest_rate", stock.table["catch"] / stock.observed_run)
    for quantity, label, scale, observed in (
        ("spawners", "Spawners (fish)", 1, stock.table["escapement"]),
        ("harvest_rate", "Harvest rate (%)", 100, rates),
    ):
        rows = [results.estimate(quantity, "", year) for year in stock.years]
        median = scale * style.interval_columns(rows)[1]
        chart = TimeChart(stock.years, 2.3, small=True)
        chart.band(rows, scale=scale, label="Estimate")
        chart.axes.plot(stock.years, scale * observed, ".", color=style.INK, ms=3, label="Observed")
        chart.from_zero(2 * np.nanmax(median) or 1)
        alt = f"{label} by year, from {number(median[0])} at first to {number(median[-1])} at last."
        panels.append(chart.panel(label, alt, legend=3))
    return panels


def recruitment(
    results: Results, stock: Stock | Broods, curve: CurveBand, *, small: bool = True
) -> Panel:
    if isinstance(stock, Stock):
        x, y = (_series(results, q, stock.complete_broods)[1] for q in ("spawners", "recruits"))
    else:
        x, y = stock.table[["escapement", "recruits"]].to_numpy().T
    figure, axes = style.chart(2.7 if small else 3.1, small=small)
    axes.fill_between(curve["spawners"], curve["low"], curve["high"], **_BAND)
    axes.plot(curve["spawners"], curve["median"], color=style.BLUE, label="Curve")
    axes.plot(x[:-5], y[:-5], "o", color=style.INK, ms=2.5, label="Broods")
    axes.plot(x[-5:], y[-5:], "D", color=style.ORANGE, ms=3.5, label="Last five")
    if results.estimate("s_msy"):
        axes.axline((0, 0), slope=1, color=style.GREY, ls=":", label="1 to 1")
    top = 1.1 * max(np.nanmax(y), max(curve["median"]))
    axes.set(xlim=(0, curve["spawners"][-1]), ylim=(0, top), title="Recruits from spawners")
    _finish(axes, "Spawners", "Recruits", 2 if small else 4)
    capacity = estimate(results.estimate("capacity"))
    return Panel(figure, f"Recruits against spawners. The capacity is {capacity}.")


def yield_profile(results: Results, curve: CurveBand) -> Panel:
    spawners = np.array(curve["spawners"])
    low, median, high = np.array([curve["low"], curve["median"], curve["high"]]) - spawners
    figure, axes = style.chart(2.7, small=True)
    axes.fill_between(spawners, low, high, **_BAND)
    axes.plot(spawners, median, color=style.BLUE, label="Yield")
    if (best := results.estimate("s_msy")) and best["median"]:
        axes.axvline(best["median"], color=style.RED, linewidth=1, label="Peak")
    _mark_goal(axes, results)
    axes.set(xlim=(0, spawners[-1]), ylim=(0, 1.05 * high.max() or 1), title="Sustained yield")
    _finish(axes, "Spawners", "Catch a year")
    return Panel(
        figure, f"Sustained yield against spawners; it peaks at {estimate(best)} spawners."
    )


def yield_chances(results: Results, middle: EscapementRange) -> Panel:
    """The yield profile, with the range of escapements for its middle curve."""
    rows = pd.DataFrame(row for row in results.rows["yield_profile"] if row["model"] == AVERAGE)
    figure, axes = style.chart(2.9)
    for share, line in zip(SHARES, (":", "-", "--"), strict=True):
        chances = 100 * rows[chance_column(share)]
        axes.plot(rows["escapement"], chances, line, label=f"{share:.0%} of MSY")
    axes.axhline(100 * LIKELY, color=style.GREY, linewidth=0.8)
    if middle["low"] and middle["high"]:
        axes.axvspan(middle["low"], middle["high"], color=style.ORANGE, alpha=0.15, linewidth=0)
    _mark_goal(axes, results)
    axes.set(xlim=(0, rows["escapement"].max()), ylim=(0, 102))
    _finish(axes, "Escapement (spawners)", "Chance of that yield (%)", 4)
    return Panel(
        figure,
        f"The chance of {middle['share']:.0%} of the maximum sustained yield against escapement. "
        f"It peaks at {middle['best_chance']:.0%}, with {number(middle['best'])} spawners.",
    )


def returns_per_spawner(broods: Broods) -> Panel:
    ratio = broods.table["recruits"] / broods.table["escapement"]
    figure, axes = style.chart(2.4)
    axes.plot(ratio.index, ratio, "o", color=style.BLUE, ms=3.5, label="Brood")
    if broods.has_one_unit:
        axes.axhline(1, color=style.RED, linewidth=1, label="Replacement")
    axes.set_yscale("log")
    _finish(axes, "Year", "Recruits per spawner")
    axes.set_xlabel("Brood year")
    ends = f"{number(ratio.min(), 2)} to {number(ratio.max(), 2)}"
    return Panel(figure, f"Recruits per spawner by brood year, ranging from {ends}.")


def _mark_goal(axes: Axes, results: Results) -> None:
    for end, label in zip(results.settings.goal_ends, ("Goal", ""), strict=False):
        axes.axvline(end, color=style.INK, ls="-.", linewidth=1, label=label)


def covariate_effects(effects: Mapping[str, Estimate]) -> Panel:
    percent = [
        {key: 100 * np.expm1(row[key]) for key in ("q2.5", "median", "q97.5")}
        for row in effects.values()
    ]
    figure, axes = style.chart(0.8 + 0.3 * len(effects))
    axes.axvline(0, color=style.GREY, linewidth=1)
    style.draw_intervals(axes, np.arange(len(effects)), percent, horizontal=True)
    style.by_name(axes, list(effects))
    axes.set_xlabel("Change in recruits (%)")
    values = "; ".join(
        f"{name}: {row['median']:+.0f}%" for name, row in zip(effects, percent, strict=True)
    )
    return Panel(figure, f"Change in recruits for one standard deviation more of {values}.")


def hindcasts(rows: Sequence[Row]) -> Panel:
    table = pd.DataFrame(rows)
    own, naive = (table[table["model"] == name] for name in (AVERAGE, "last_year"))
    figure, axes = style.chart(2.7)
    axes.vlines(own["year"], own["q2.5"], own["q97.5"], color=style.BLUE, linewidth=1)
    axes.vlines(own["year"], own["q10"], own["q90"], color=style.SKY, linewidth=4)
    axes.plot(own["year"], own["median"], "o", color=style.BLUE, label="Forecast")
    axes.plot(
        naive["year"] + 0.2,
        naive["median"],
        "s",
        color=style.ORANGE,
        ms=3.5,
        label="Last year's run",
    )
    axes.plot(own["year"], own["observed"], "x", color=style.INK, mew=1.6, label="Observed")
    axes.set(ylim=(0, None), xlim=(own["year"].min() - 0.6, own["year"].max() + 0.6))
    _finish(axes, "Year", "Run (fish)")
    values = "; ".join(
        f"{row.year}: {number(row.median)} against {number(row.observed)}"
        for row in own.itertuples()
    )
    return Panel(figure, f"Past forecasts against the observed runs. {values}.")
