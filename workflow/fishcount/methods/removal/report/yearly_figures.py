"""The charts of a removal study with years."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure as Chart
from matplotlib.ticker import MaxNLocator

from fishcount.inference.summaries import Cell, Estimate
from fishcount.methods.removal.report.view import View
from fishcount.report import style
from fishcount.report.blocks import Figure, Panel
from fishcount.report.numbers import estimate, listed
from fishcount.report.time_chart import TimeChart

MOST_CHARTS = 9
MOST_ROWS = 50

_Visits = dict[str, list[tuple[int, Estimate]]]
"""By place, the year and density of each visit."""


def overall(
    years: Sequence[View], usual_places: set[str], none_caught: Sequence[int] = ()
) -> Panel:
    x = np.array([year.year for year in years])
    rows = [year.row("overall_density") for year in years]
    chart = TimeChart(x)
    chart.axes.plot(x, style.interval_columns(rows)[1], color=style.SKY, lw=1)
    chart.points(rows, hollow=[set(year.survey.places) != usual_places for year in years])
    truth = years[0].results.truth
    true = [truth.get(Cell("overall_density", "", year.year), np.nan) for year in years]
    has_truth = chart.truth(np.multiply(true, years[0].multiplier))
    chart.none_caught(none_caught)
    chart.from_zero()
    unit = f"Fish {years[0].per}"
    ends = f"{estimate(rows[0])} in {x[0]} to {estimate(rows[-1])} in {x[-1]}"
    return chart.panel(
        unit, f"{unit} by year, from {ends}.", legend=3 if has_truth or none_caught else 0
    )


def each_place(years: Sequence[View]) -> Figure | None:
    """A small chart for each of a few places, and a row of coloured cells for each of many."""
    visits: _Visits = {}
    for year in reversed(years):
        for site, place in zip(year.survey.names, year.survey.series, strict=True):
            if row := year.row("density", site):
                visits.setdefault(place, []).append((year.year or 0, row))
    unit = f"Fish {years[0].per}"
    if len(visits) == 1 and len(*visits.values()) == len(years):
        return None
    if len(visits) <= MOST_CHARTS:
        caption = f"{unit} at each site, with 95% intervals. Each chart has its own scale."
        return Figure("sites_by_year", caption, [_charts(visits, unit)])
    caption = f"{unit} at each site, densest first. A white cell was not fished."
    if len(visits) > MOST_ROWS:
        caption += f" Of {len(visits):,} sites, the {MOST_ROWS} fished most often are drawn."
        often = Counter({place: len(own) for place, own in visits.items()}).most_common(MOST_ROWS)
        visits = {place: visits[place] for place, _ in often}
    return Figure("sites_by_year", caption, [_cells(visits, unit)])


def _charts(visits: _Visits, unit: str) -> Panel:
    columns = 2 if len(visits) == 4 else min(len(visits), 3)
    lines = math.ceil(len(visits) / columns)
    figure = Chart(figsize=(style.WIDTH, 0.5 + 1.15 * lines), layout="constrained")
    span = [year for own in visits.values() for year, _ in own]
    for number, (place, own) in enumerate(visits.items(), 1):
        axes = figure.add_subplot(lines, columns, number)
        x, rows = zip(*own, strict=True)
        low, median, high = style.interval_columns(rows)
        axes.vlines(x, low, high, color=style.SKY, lw=1.5)
        axes.plot(x, median, ".-", color=style.BLUE, lw=0.8, markersize=4 if len(x) < 15 else 0)
        axes.set_ylim(0, None)
        axes.set_title(style.label(place, 45 // columns), fontsize=8)
        axes.tick_params(labelsize=7)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        style.by_year(axes, span, 3)
    figure.supylabel(unit, fontsize=8.5)
    latest = [f"{place} {estimate(own[0][1])}" for place, own in visits.items()]
    return Panel(figure, f"{unit} by year at each site. At the latest visit: {listed(latest, 9)}.")


def _cells(visits: _Visits, unit: str) -> Panel:
    years = sorted({year for own in visits.values() for year, _ in own})
    sums, counts = np.zeros((2, len(visits), years[-1] - years[0] + 1))
    for line, own in enumerate(visits.values()):
        for year, row in own:
            sums[line, year - years[0]] += row["median"]
            counts[line, year - years[0]] += 1
    order = np.argsort(-sums.sum(axis=1) / counts.sum(axis=1), kind="stable")
    cells = (sums / np.where(counts, counts, np.nan))[order]
    names = [list(visits)[line] for line in order]
    figure, axes = style.chart(0.9 + 0.105 * len(names))
    extent = (years[0] - 0.5, years[-1] + 0.5, len(names) - 0.5, -0.5)
    scale = PowerNorm(0.5, vmin=0, vmax=max(np.nanquantile(cells, 0.99), 1e-9))
    image = axes.imshow(
        cells, "viridis_r", scale, aspect="auto", interpolation="none", extent=extent
    )
    axes.set_yticks(range(len(names)), [style.label(name, 18) for name in names], fontsize=6.5)
    axes.set(xlabel="Year")
    axes.grid(False)
    axes.tick_params(axis="y", length=0)
    style.year_ticks(axes.xaxis)
    figure.colorbar(image, ax=axes, label=unit, extend="max", aspect=30)
    alt = f"{unit} by site and year. It is highest at {names[0]}, and lowest at {names[-1]}."
    return Panel(figure, alt)
