"""The charts of a spawner_counts report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from fishcount.inference.summaries import Cell, Estimate
from fishcount.methods.spawner_counts.clean.coverage import GAPS, curve_name
from fishcount.methods.spawner_counts.compare.details import Drawn
from fishcount.report import style
from fishcount.report.blocks import Panel
from fishcount.report.numbers import counted, estimate, number
from fishcount.report.time_chart import TimeChart
from fishcount.study.results import Results
from fishcount.study.seasons import calendar_day


def fitted_curve(curve: Drawn, answer: str) -> Panel:
    """One river-year's counts, under its fitted curve. `answer` is its estimate in words."""
    figure, axes = style.chart(1.85, small=True)
    colour, days = style.ORANGE if curve["gap"] else style.BLUE, curve["days"]
    axes.fill_between(days, curve["low"], curve["high"], color=colour, alpha=0.25, lw=0)
    axes.plot(days, curve["median"], "--" if curve["gap"] else "-", color=colour, lw=1.4)
    axes.plot(curve["day"], curve["count"], "o", color=style.INK, markersize=3, clip_on=False)
    # A very wide band must not flatten the counts.
    highest = max(*curve["count"], *curve["median"], 0.5)
    top = 1.08 * max(highest, min(max(curve["high"]), 2.5 * highest))
    name = curve_name(style.label(curve["river"], 24), curve["year"])
    axes.set(ylim=(0, top), xlim=(days[0], days[-1]), ylabel="Live fish counted")
    axes.set_title(name, pad=15)
    axes.annotate(answer, (0, 1), (0, 4), "axes fraction", "offset points", fontsize=8)
    ticks = np.linspace(days[0], days[-1], 9)[1::2].round()
    axes.set_xticks(ticks, [calendar_day(curve["year"], day) for day in ticks])
    axes.yaxis.set_major_locator(MaxNLocator(4))
    style.plain_ticks(axes.yaxis)
    alt = (
        f"{name}: {counted(len(curve['count']), 'count')} of up to {number(max(curve['count']))} "
        f"fish, and the fitted curve. {answer}."
    )
    return Panel(figure, f"{alt} {GAPS[curve['gap']]}." if curve["gap"] else alt)


def trend(
    results: Results, quantity: str, group: str, years: Sequence[int], axis: str, *, small: bool
) -> Panel:
    """One river, or the total, by year. A hollow marker has a note."""
    rows = [results.estimate(quantity, group, year) for year in years]
    chart = TimeChart(years, 1.75 if small else 2.6, small=small)
    noted = [bool(row and row["note"]) for row in rows]
    size, caps = (3.5, 0) if small else (4, 3)
    chart.points(rows, hollow=noted, markersize=size, capsize=caps, label="Estimate")
    has_truth = chart.truth([results.truth.get(Cell(quantity, group, y), np.nan) for y in years])
    chart.from_zero(3 * np.nanmax(style.interval_columns(rows)[1]))
    latest = [(year, row) for year, row in zip(years, rows, strict=True) if row][-5:]
    values = "; ".join(f"{year}: {estimate(row)}" for year, row in latest)
    alt = f"{axis} by year{f', {group}' if group else ''}. Latest: {values}."
    if small:
        return chart.panel(axis, alt, title=style.label(group, 30), xlabel="")
    return chart.panel(axis, alt, legend=3 if has_truth else 0)


def against_reference(
    counts: Sequence[float], rows: Sequence[Estimate | None], trapezoids: Sequence[float | None]
) -> Panel:
    """Each run's estimate over its fence or weir count, with the line on which they agree."""
    figure, axes = style.chart(3.4)
    medians = style.interval_columns(rows)[1]
    ends = [max(min(*counts, *medians), 1) / 2, max(*counts, *medians) * 2.5]
    axes.plot(ends, ends, color=style.GREY, lw=1, label="Equal")
    classical = np.array(trapezoids, dtype=float)
    axes.plot(counts, classical, "s", color=style.ORANGE, markersize=3.5, label="Trapezoid")
    style.draw_intervals(axes, counts, rows, color=style.BLUE, label="Estimate")
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    axes.set(xlabel="Reference count (fish)", ylabel="Estimated spawners")
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    style.legend(axes)
    above = int(np.sum(medians > counts))
    alt = f"Estimates against {counted(len(counts), 'reference count')}; {above} lie above them."
    return Panel(figure, alt)
