"""The figure of a study with `by`: a small chart for each part, or one chart of them all."""

import math
import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from fishcount.inference.summaries import Estimate
from fishcount.report import style
from fishcount.report.answer import Answer, change_of, measures_of
from fishcount.report.blocks import Block, Figure, Panel
from fishcount.report.goals.limits import draw_limits
from fishcount.report.numbers import counted, estimate
from fishcount.report.time_chart import TimeChart
from fishcount.study.goals.status import Scale

_MOST_PANELS = 18
_MOST_DOTS = 40


def parts_figure(answers: Mapping[str, Answer]) -> list[Block]:
    known = {label: answer for label, answer in answers.items() if answer["estimates"]}
    if any(len(_years(answer)) > 1 for answer in answers.values()):
        known = {label: answer for label, answer in answers.items() if _years(answer)}
        gravest = sorted(known, key=lambda label: change_of(known[label]).rank)[:_MOST_PANELS]
        panels = [_series(label, known[label]) for label in known if label in gravest]
        caption = "Year by year, with 95% intervals. The scales differ."
        if any(known[label].get("none_caught") for label in gravest):
            caption += " A cross is a year that was fished and caught none."
        left_out = len(known) - len(panels)
    elif known:
        measure = measures_of(known)[0]
        alike = [label for label in known if known[label]["measure"] == measure][:_MOST_DOTS]
        panels = [_dots({label: known[label] for label in alike}, measure)]
        caption, left_out = "The estimates, with 95% intervals.", len(known) - len(alike)
    else:
        return []
    if any(map(_scale, known.values())):
        caption += " Black lines mark the limits that decide the status."
    if left_out:
        caption += f" The table has {left_out:,} more."
    return [Figure("parts", caption, panels)]


def _years(answer: Answer) -> dict[int, Estimate | None]:
    """Each year that was fished, with its estimate if it has one."""
    rows = answer["estimates"] or answer.get("earlier", [])
    known = {row["year"] if row["year"] is not None else n: row for n, row in enumerate(rows, 1)}
    return dict(sorted((dict.fromkeys(answer.get("none_caught", [])) | known).items()))


def _series(label: str, answer: Answer) -> Panel:
    by_year = _years(answer)
    rows = list(by_year.values())
    chart = TimeChart(list(by_year), 2.0, small=True)
    draw = chart.band if len(rows) > 8 and all(rows) else chart.points
    draw(rows, color=style.RED if change_of(answer).is_fall else style.BLUE)
    latest = estimate(rows[-1]) if rows[-1] else "none caught"
    chart.none_caught(answer.get("none_caught", []))
    if not (style.interval_columns(rows)[0] < 0).any():
        chart.from_zero()
    if scale := _scale(answer):
        draw_limits(chart.axes, scale)
    return chart.panel(
        textwrap.fill(style.label(answer["measure"], 48), 24),
        f"{label}: {answer['measure']} by year, lately {latest}.",
        title=f"{style.label(label, 36)}\n{style.label(answer['state'], 40)}".strip(),
        xlabel="",
    )


def _dots(answers: Mapping[str, Answer], measure: str) -> Panel:
    rows = {label: answer["estimates"][-1] for label, answer in answers.items()}
    figure, axes = style.chart(0.9 + 0.24 * len(rows))
    places = np.arange(len(rows))
    style.draw_intervals(axes, places, list(rows.values()), horizontal=True)
    low, _, high = style.interval_columns(list(rows.values()))
    if (low > 0).all() and high.max() > 50 * low.min():
        axes.set_xscale("log")
    elif (low >= 0).all():
        axes.set_xlim(left=0)
    _mark_limits(axes, [_scale(answer) for answer in answers.values()])
    style.by_name(axes, list(rows))
    axes.set_xlabel(measure)
    return Panel(figure, f"{measure} for each of {counted(len(rows), 'part')}, as in the table.")


def _scale(answer: Answer) -> Scale | None:
    """The classes or the goal, in the unit of the answer's estimates."""
    if not (status := answer.get("status")) or not status["classes"]:
        return None
    return Scale({"": -math.inf, **status["classes"]}, tuple(status["goal"]))


def _mark_limits(axes: Axes, scales: list[Scale | None]) -> None:
    """Across the chart if every part has the same, else on each part's own line."""
    if scales[0] and all(scale == scales[0] for scale in scales):
        draw_limits(axes, scales[0], horizontal=True)
        return
    marks = [(x, row) for row, scale in enumerate(scales) if scale for x in scale.limits if x > 0]
    if marks:
        axes.plot(*zip(*marks, strict=True), "|", color=style.INK, markersize=11)
        axes.set_xlim(right=max(axes.get_xlim()[1], 1.05 * max(marks)[0]))
