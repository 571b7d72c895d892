"""The whole river on a removal page. A study with no frame gets nothing from here."""

from collections.abc import Sequence
from dataclasses import replace

from fishcount.methods.removal.report.view import View
from fishcount.report import style
from fishcount.report.blocks import Figure, KeyFigure, Panel, Summary
from fishcount.report.numbers import estimate, in_fish
from fishcount.report.river import share_sampled
from fishcount.report.sections import key_figure
from fishcount.report.time_chart import TimeChart
from fishcount.study.frame.reaches import of_year

_MEASURE = "Fish in the whole river"
_MOST_HEADROOM = 2.5
"""The chart ends at this many times the highest median, so one wide interval flattens none."""


def key(study: View) -> list[KeyFigure]:
    label = _MEASURE if study.year is None else f"{_MEASURE} in {study.year}"
    return [key_figure(label, *in_fish(study.river))] if study.river else []


def scope(study: View) -> str:
    if not study.river:
        return "It is for the fished sites alone."
    frame = of_year(study.results.data["frame"], study.year)
    return share_sampled(study.survey.place_sizes(frame["measure"].iloc[0]).sum(), frame, "fished")


def leading(summary: Summary, years: Sequence[View]) -> Summary:
    """The summary with the river's fish in place of the sites' density."""
    if not years[-1].river:
        return summary
    return replace(summary, measure=_MEASURE, estimates=[y.river for y in years if y.river])


def figure(years: Sequence[View]) -> list[Figure]:
    known = [year for year in years if year.river]
    if not known:
        return []
    caption = "Fish in the whole river, and those at the fished sites, with 95% intervals."
    return [Figure("river", caption, [_by_year(known) if len(years) > 1 else _alone(known[0])])]


def _alone(study: View) -> Panel:
    chart, axes = style.chart(1.5)
    style.draw_intervals(axes, [0], [study.river], horizontal=True, color=style.BLUE)
    style.draw_intervals(
        axes, [1], [study.row("total_abundance")], horizontal=True, color=style.GREY
    )
    axes.set(xlabel="Fish", xlim=(0, None))
    style.plain_ticks(axes.xaxis)
    axes.locator_params(axis="x", nbins=5)
    style.by_name(axes, ["Whole river", "Fished sites"])
    return Panel(chart, f"{_MEASURE}: {estimate(study.river)}.")


def _by_year(years: Sequence[View]) -> Panel:
    chart, rows = TimeChart([year.year or 0 for year in years]), [year.river for year in years]
    chart.points(rows, label="Whole river")
    at_sites = [year.row("total_abundance") for year in years]
    chart.points(at_sites, color=style.GREY, markersize=3, label="Fished sites")
    chart.from_zero(_MOST_HEADROOM * max(style.interval_columns(rows)[1].max(), 1))
    ends = f"{estimate(rows[0])} in {years[0].year} to {estimate(rows[-1])} in {years[-1].year}"
    return chart.panel("Fish", f"{_MEASURE} by year, from {ends}.", legend=2)
