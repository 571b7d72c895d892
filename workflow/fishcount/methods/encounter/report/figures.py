"""The charts of an encounter report."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Literal

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Cell, Estimate
from fishcount.methods.encounter.compare.details import Details
from fishcount.methods.encounter.settings import TOTAL
from fishcount.report import style
from fishcount.report.blocks import Panel
from fishcount.report.numbers import estimate, number, point
from fishcount.report.time_chart import TimeChart
from fishcount.study.results import Results

Years = Sequence[Details]
"""The `details` of each year's analysis, in order."""


def _calendar(years: Years) -> list[int]:
    return [year["years"][0] for year in years]


def _found(
    results: Results, quantity: str, group: str, year: Details, model: str = AVERAGE
) -> Estimate | None:
    """The row of an estimate, or None in a year with no catch, where it would be the prior's."""
    return results.estimate(quantity, group, year["year"], model) if year["caught"] else None


def trend(
    results: Results,
    years: Years,
    quantity: str,
    group: str,
    axis_label: str,
    ceilings: Mapping[int, float] | None = None,
) -> Panel:
    """A chart of one quantity by year. `ceilings` are the upper bounds of years with no catch."""
    x = _calendar(years)
    rows = [_found(results, quantity, group, year) for year in years]
    chart = TimeChart(x, 2.6)
    axes = chart.axes
    chart.points(rows, fmt="o-", markersize=6, capsize=3, label="Estimate and 95% interval")
    if len(x) <= 8:
        for year, row in zip(x, rows, strict=True):
            if row and row["median"] is not None:
                position = (year, row["median"])
                axes.annotate(point(row), position, (6, 4), textcoords="offset points")
    if ceilings:
        bounds = (list(ceilings), list(ceilings.values()))
        axes.plot(*bounds, "v", color=style.BLUE, mfc="white", label="None caught: below this")
    alike = _like_for_like(years, rows[-1]["median"] if rows[-1] else None)
    if alike:
        look: style.Look = {"color": style.GREY, "mfc": "white", "lw": 1, "markersize": 5}
        axes.plot(x[-len(alike) :], alike, "s--", label="Like for like", **look)
    has_truth = chart.truth([results.truth.get(Cell(quantity, group, year), np.nan) for year in x])
    medians = [row["median"] for row in rows if row and row["median"] is not None]
    chart.from_zero(6 * max([*medians, *(ceilings or {}).values()], default=np.inf))
    values = "; ".join(f"{year}: {estimate(row)}" for year, row in zip(x, rows, strict=True))
    columns = 2 if has_truth or alike or ceilings else 0
    return chart.panel(axis_label, f"{axis_label} by year. {values}.", legend=columns)


def needs_like_for_like(years: Years) -> bool:
    moved = any(year["change"].get("seasons_moved") for year in years if "change" in year)
    return moved and "change" in years[-1]


def _like_for_like(years: Years, latest: float | None) -> list[float]:
    """Each year's level, worked back from the latest by the like-for-like changes.

    It is empty unless effort moved between seasons, which distorts the years' own estimates.
    """
    if latest is None or not needs_like_for_like(years):
        return []
    levels = [latest]
    for year in reversed(years):
        if "change" not in year:
            break
        levels.insert(0, levels[0] / year["change"]["median"])
    return levels


def density_panels(
    results: Results,
    years: Years,
    panels: dict[str, dict[str, tuple[str, str]]],
    axis_label: str,
) -> list[Panel]:
    """Density across years on one log scale: panel title -> series label -> (model, group).

    A hollow marker is a group that was not sampled that year.
    """
    x = np.array(_calendar(years))
    series = {
        source: [_found(results, "density", source[1], year, source[0]) for year in years]
        for lines in panels.values()
        for source in lines.values()
    }
    drawn = [row for rows in series.values() for row in rows if row and row["median"]]
    fished = {year["year"]: _sampled_groups(year) for year in years}
    sampled = [row for row in drawn if row["group"] in fished[row["year"]]] or drawn
    medians = [row["median"] for row in drawn]
    low = max(min(row["q2.5"] for row in sampled), min(medians) / 30)
    high = min(max(row["q97.5"] for row in sampled), max(medians) * 30)
    limits = (min(low, *medians) / 1.3, max(high, *medians) * 1.3)
    made = []
    for title, lines in panels.items():
        figure, axes = style.chart(2.25 if len(lines) > 1 else 2.0, small=True)
        described = []
        for i, (name, source) in enumerate(lines.items()):
            rows, shift = series[source], (i - (len(lines) - 1) / 2) * 0.6 / (len(lines) + 1)
            look: style.Look = {"color": style.COLOURS[i % 6], "marker": style.MARKERS[i % 6]}
            style.draw_intervals(
                axes, x + shift, rows, fmt="-", lw=0.8, label=style.label(name, 12), **look
            )
            for year, row in zip(x + shift, rows, strict=True):
                if row and row["group"] not in fished[row["year"]]:
                    axes.plot(year, row["median"], mfc="white", markersize=4.5, zorder=5, **look)
            described.append(f"{name} {estimate(rows[-1])}")
        axes.set(title=style.label(title, 34), yscale="log", ylim=limits, ylabel=axis_label)
        style.by_year(axes, x, 5)
        if len(lines) > 1:
            style.legend(axes)
        made.append(Panel(figure, f"{title}, by year. In {x[-1]}: {'; '.join(described)}."))
    return made


def _sampled_groups(year: Details) -> set[str]:
    """The whole river, and each segment, season and pair of them that was fished."""
    pairs = year["sampled"]
    return {"", TOTAL, *(name for pair in pairs for name in pair), *map("/".join, pairs)}


def prior_to_posterior(years: Years, model: str, axis_label: str) -> Panel:
    updates = [year for year in years if model in year["handoff"]]
    x = np.array(_calendar(updates))
    figure, axes = style.chart(2.9)
    parts: list[tuple[Literal["prior", "found", "posterior"], str, float, str, str]] = [
        ("prior", "Carried in (prior)", -0.2, style.GREY, "s"),
        ("found", "Found that year", 0.0, style.ORANGE, "D"),
        ("posterior", "Carried on (posterior)", 0.2, style.BLUE, "o"),
    ]
    for key, name, shift, colour, marker in parts:
        spans = [year["handoff"][model][key] for year in updates]
        rows = [{"q2.5": s["low"], "median": s["median"], "q97.5": s["high"]} for s in spans]
        style.draw_intervals(axes, x + shift, rows, color=colour, fmt=marker, label=name)
    for place, year in zip(x, updates, strict=True):
        if year["handoff"][model]["conflict"]:
            axes.axvspan(place - 0.4, place + 0.4, color="#fff1d6", zorder=0)
    axes.set(xlabel="Year", ylabel=axis_label, yscale="log")
    style.by_year(axes, x)
    style.legend(axes)
    steps = "; ".join(
        f"{year['year']}: from {number(year['handoff'][model]['prior']['median'], 2)} to "
        f"{number(year['handoff'][model]['posterior']['median'], 2)}"
        for year in updates
    )
    return Panel(figure, f"The typical density before and after each year's data. {steps}.")


def catches_check(years: Years, model: str = "") -> Panel:
    """Observed against simulated events with a catch, for one model or each year's best."""
    x, checks = _calendar(years), []
    for year in years:
        shown = (
            model
            if model in year["weights"]
            else max(year["weights"].items(), key=itemgetter(1))[0]
        )
        checks.append(next(check for check in year["checks"] if check["model"] == shown))
    figure, axes = style.chart(2.3)
    low, high, seen = np.array([[c["low"], c["high"], c["observed"]] for c in checks]).T
    style.draw_check(axes, x, low, high, seen)
    axes.set(xlabel="Year", ylabel="Events with a catch", ylim=(0, None))
    style.by_year(axes, x)
    style.legend(axes)
    return Panel(figure, "Events with a catch each year, observed and simulated from the model.")
