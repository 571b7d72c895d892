"""Charts of the runs, past forecasts and next year's."""

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Cell
from fishcount.methods.run_forecast.compare.details import Details
from fishcount.methods.run_forecast.settings import PUBLISHED, TOTAL, Settings
from fishcount.report import style
from fishcount.report.blocks import Figure, Panel
from fishcount.report.numbers import estimate
from fishcount.report.time_chart import TimeChart
from fishcount.study.results import Results

MAX_PANELS, MAX_YEARS = 8, 40
_KEY = "Blue is the forecast of each year from the years before it, with its 80% interval."


def total_figure(results: Results[Settings, Details], details: Details) -> Figure:
    row = results.estimate("run", TOTAL, details["year"])
    alt = f"The runs by year, and the forecast for {details['year']}: {estimate(row)}."
    caption = (
        f"The run and its forecast for {details['year']}, with 80% (thick) and 95% (thin) "
        f"intervals. {_KEY if 'hindcast' in results.rows else ''}"
    )
    truth = results.truth.get(Cell("run", TOTAL, details["year"]))
    if row and truth and not row["q2.5"] <= truth <= row["q97.5"]:
        caption += " The run that then came lies outside the 95% interval, as one in twenty should."
    return Figure("run", caption.strip(), [_runs_chart(results, details, TOTAL, alt, small=False)])


def river_figure(results: Results[Settings, Details], details: Details) -> Figure:
    rivers = details["rivers"]
    panels = [
        _runs_chart(results, details, river, f"Runs and forecasts of {river}.", small=True)
        for river in rivers[:MAX_PANELS]
    ]
    which = f"The {MAX_PANELS} largest rivers" if len(rivers) > MAX_PANELS else "Each river"
    return Figure("rivers", f"{which}: dots are the runs. {_KEY}", panels)


def _runs_chart(
    results: Results[Settings, Details], details: Details, group: str, alt: str, *, small: bool
) -> Panel:
    year, table = details["year"], results.data["runs"]
    rivers = list(details["ages"]) if group == TOTAL else [group]
    by_river = table.pivot(index="year", columns="river", values="run")[rivers]
    runs = by_river.sum(axis=1, skipna=False).dropna().tail(MAX_YEARS)
    chart = TimeChart([*runs.index, year], 2.1 if small else 3.1, small=small)
    axes = chart.axes

    past = _past(results, group if len(details["ages"]) > 1 else rivers[0])
    if len(ours := past[past["model"] == AVERAGE]):
        band = ours["year"], ours["q10"].astype(float), ours["q90"].astype(float)
        axes.fill_between(*band, color=style.SKY, alpha=0.3, lw=0)
        axes.plot(ours["year"], ours["median"], color=style.BLUE, lw=1.2, label="Past forecasts")
    if len(theirs := past[past["model"] == PUBLISHED]):
        axes.plot(theirs["year"], theirs["median"], "^", c=style.GREEN, ms=3.5, label="Published")
    axes.plot(runs.index, runs, "o", color=style.INK, markersize=2.5 if small else 3.5, label="Run")

    row, outlook = results.estimate("run", group, year), details["outlooks"][group]
    axes.vlines(year, outlook["low"], outlook["high"], color=style.ORANGE, lw=4)
    label = f"Forecast, {year}"
    style.draw_intervals(axes, [year], [row], color=style.ORANGE, mec=style.INK, label=label)
    truth = {cell.group: value for cell, value in results.truth.items() if cell.quantity == "run"}
    style.draw_truth(axes, [year], [truth.get(group, np.nan)])

    if runs.max() > 30 * runs.min():
        axes.set_yscale("log")
    else:
        chart.from_zero()
    unit = results.settings.unit
    ylabel = f"Run ({style.label(unit)})" if unit else "Run"
    if small:
        return chart.panel(ylabel, alt, title=style.label(group))
    return chart.panel(ylabel, alt, legend=4 if theirs.empty else 3)


def _past(results: Results[Settings, Details], group: str) -> pd.DataFrame:
    rows = [row for row in results.rows.get("hindcast", []) if row["group"] == group]
    past = pd.DataFrame(rows, columns=["model", "year", "median", "q10", "q90"])
    return past[past["year"].isin(past["year"].drop_duplicates().tail(MAX_YEARS))]
