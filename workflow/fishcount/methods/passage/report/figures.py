"""The charts of a passage report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishcount.inference.summaries import Cell
from fishcount.methods.passage.clean.releases import lag_columns
from fishcount.methods.passage.report.view import View
from fishcount.report import style
from fishcount.report.blocks import Panel
from fishcount.report.numbers import counted, whole
from fishcount.report.time_chart import TimeChart

_EARLIER_DRAWN = 15


def season(year: View, *, small: bool = False) -> Panel:
    """The fish of each step, with what was counted apart from what was filled in."""
    figure, axes = style.chart(1.7 if small else 2.9, small=small)
    steps, count = year.rows["step"].to_numpy(), year.rows["count"].fillna(0).to_numpy()
    low, median, high = style.interval_columns(year.by_step("passage"))
    edges = np.r_[steps, steps[-1] + 1] - 0.5
    to_come = (steps > year.details["last_count"]) & year.is_under_way
    seen, unseen = ("Caught", "Not caught") if year.is_trap else ("Counted", "Filled in")
    axes.stairs(count, edges, fill=True, color=style.BLUE, label=seen, zorder=2)
    if (median > count)[~to_come].any():
        axes.stairs(median * ~to_come, edges, fill=True, color=style.ORANGE, label=unseen)
    if (unsure := (high > low) & ~to_come).any() and not small:
        look: style.Look = {"color": style.INK, "lw": min(1, 35 / len(steps)), "alpha": 0.6}
        axes.vlines(steps[unsure], low[unsure], high[unsure], label="95% interval", **look)
    if to_come.any():
        band: style.Look = {"color": style.BLUE, "alpha": 0.18, "lw": 0}
        axes.fill_between(steps[to_come], low[to_come], high[to_come], **band)
        axes.plot(steps[to_come], median[to_come], ":", color=style.BLUE, label="To come")
    axes.set_ylim(min(count.min(), 0), 1.05 * max(min(high.max(), 1.8 * median.max()), 1))
    axes.set_ylabel(f"{year.fish.capitalize()} a {year.unit}")
    _by_step(axes, year, 4 if small else 6)
    if small:
        axes.set(title=f"{year.year}: {year.total_text}", xlabel="")
    else:
        style.legend(axes, 4)
    alt = (
        f"Fish by {year.unit}{year.in_year}: {whole(year.counted)} counted, of a total of "
        f"{year.total_text}. There is no count for {counted(year.missed_steps, year.unit)}."
    )
    return Panel(figure, alt)


def running_totals(years: Sequence[View]) -> Panel:
    """The latest season's running total, over those of the years before it."""
    figure, axes = style.chart(2.9)
    *earlier, latest = years[-_EARLIER_DRAWN - 1 :]
    for year in earlier:
        label = f"{earlier[0].year} to {year.year}" if len(earlier) > 1 else str(year.year)
        look: style.Look = {"color": style.GREY, "lw": 0.7, "alpha": 0.6}
        named = label if year is earlier[-1] else None
        axes.plot(year.rows["step"], year.details["running_total"]["median"], label=named, **look)
    steps, running = latest.rows["step"].to_numpy(), latest.details["running_total"]
    median = np.array(running["median"])
    last = latest.details["last_count"] if latest.is_under_way else steps[-1]
    axes.plot(
        steps[steps <= last], median[steps <= last], color=style.BLUE, lw=2, label=latest.year
    )
    if latest.is_under_way:
        axes.plot(
            steps[steps >= last], median[steps >= last], ":", color=style.BLUE, label="To come"
        )
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * min(running["high"][-1], 2.5 * median[-1])))
    axes.fill_between(steps, running["low"], running["high"], color=style.BLUE, alpha=0.18, lw=0)
    style.note_estimates(axes, [latest.total])
    axes.set_ylabel(f"{latest.fish.capitalize()} so far")
    _by_step(axes, latest, 6)
    style.legend(axes)
    alt = f"The running total of {latest.year} ends at {latest.total_text}."
    return Panel(figure, alt)


def totals(years: Sequence[View]) -> Panel:
    numbers = [year.year or 0 for year in years]
    chart, rows = TimeChart(numbers, 2.6), [year.total for year in years]
    chart.axes.bar(numbers, [year.counted for year in years], color="#d5dde5", label="Counted")
    size = 4 if len(years) < 25 else 3
    chart.points(rows, [bool(row["note"]) for row in rows], markersize=size, label="Total")
    chart.truth([years[0].results.truth.get(Cell("total", "", n), np.nan) for n in numbers])
    chart.from_zero(2 * max(1, *(row["median"] for row in rows)))
    latest = "; ".join(f"{year.year}: {year.total_text}" for year in years[-5:])
    return chart.panel(years[0].fish.capitalize(), f"Totals by year. Latest: {latest}.", legend=3)


def efficiency(year: View) -> Panel:
    """The trap's estimated efficiency, and the share of each release that came back."""
    figure, axes = style.chart(2.6)
    rows = year.rows
    low, median, high = style.interval_columns(year.by_step("efficiency"))
    axes.fill_between(rows["step"], low, high, color=style.BLUE, alpha=0.18, lw=0)
    axes.plot(rows["step"], median, color=style.BLUE, label="Estimate")
    back = rows[lag_columns(rows)].sum(axis=1) / rows["marked"].where(rows["marked"] > 0)
    is_odd = rows["step"].isin(year.details["odd_steps"])
    sizes = 4 + 30 * np.sqrt(rows["marked"] / max(rows["marked"].max(), 1))
    if back.notna().any():
        axes.scatter(rows["step"], back.mask(is_odd), sizes, style.INK, lw=0, label="Trial")
    if is_odd.any():
        look: style.Look = {"color": style.RED, "clip_on": False, "label": "Set aside"}
        axes.plot(rows["step"][is_odd], back[is_odd], "X", **look)
    axes.set(ylabel="Share of fish caught", ylim=(0, None))
    _by_step(axes, year, 6)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    style.legend(axes)
    alt = f"The trap's efficiency, from {np.nanmin(median):.1%} to {np.nanmax(median):.1%}."
    return Panel(figure, alt)


def _by_step(axes: Axes, year: View, most: int) -> None:
    steps = year.rows["step"]
    axes.set(xlim=(steps.min() - 0.5, steps.max() + 0.5))
    axes.set_xlabel("Date" if year.unit == "day" else "Period")
    axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda step, _: year.step_label(step)))
    axes.yaxis.set_major_locator(MaxNLocator(most))
    style.plain_ticks(axes.yaxis)
