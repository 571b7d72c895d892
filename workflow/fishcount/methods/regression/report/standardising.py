"""The standardised index beside the raw one, and what the covariates do."""

from collections.abc import Callable

import numpy as np

from fishcount.inference.summaries import Estimate
from fishcount.methods.regression.compare.details import Standardising
from fishcount.methods.regression.compare.standardising import SITES
from fishcount.methods.regression.report.view import View
from fishcount.report import style
from fishcount.report.blocks import Block, Figure, Panel, Section, Table
from fishcount.report.changes import trend_span, yearly_percent
from fishcount.report.effects import effects_figure
from fishcount.report.numbers import bracketed, estimate, listed

_MOST_LINES = 6
_WORTH_NAMING = 0.005
"""An influence on the log scale, per year."""


def section(view: View, found: Standardising) -> Section:
    measure, show = _scale(view, found)
    blocks: list[Block] = []
    if influences := _by_size(view, found):
        caption = (
            "How far each year's plain mean lies above or below the standardised index because of "
            "that year's conditions. A line that climbs made the raw index look better than "
            "the fish."
        )
        panel = _influence_panel(view, found, list(influences)[:_MOST_LINES])
        blocks += [Figure("influences", caption, [panel]), _influence_table(found, influences)]
    blocks.append(effects_figure(found["effects"], measure, show=show))
    return Section("What the covariates do", blocks)


def held_fixed(found: Standardising) -> str:
    return listed([profile["header"] for profile in found["effects"]])


def against_the_raw_index(view: View, found: Standardising) -> str:
    """The raw trend, and what moved it most. Empty where there is no trend in per cent."""
    raw, influences = view.row("raw_trend"), _by_size(view, found)
    if not raw or not influences:
        return ""
    stated = (
        f"Before standardising, the yearly means change by {yearly_percent(raw['mean'])} a year."
    )
    if found["confounded"]:
        return f"{stated} How much of that is due to {listed(found['confounded'])} cannot be told."
    name, row = next(iter(influences.items()))
    if abs(row["median"]) < _WORTH_NAMING:
        return f"{stated} No covariate moves that by as much as half a point."
    cause = "which sites were surveyed" if name == SITES else name
    return f"{stated} Changes in {cause} move them most, by {yearly_percent(row['median'])} a year."


def _by_size(view: View, found: Standardising) -> dict[str, Estimate]:
    rows = {name: row for name in found["influences"] if (row := view.row("influence", name))}
    return dict(sorted(rows.items(), key=lambda pair: -abs(pair[1]["median"])))


def _scale(view: View, found: Standardising) -> tuple[str, Callable[[np.ndarray], np.ndarray]]:
    if found["link"] == "identity":
        return f"Added to {view.response}", np.asarray
    return ("Times the average odds" if view.is_share else "Times the average sample"), np.exp


def _influence_panel(view: View, found: Standardising, names: list[str]) -> Panel:
    figure, axes = style.chart(2.8)
    measure, show = _scale(view, found)
    years = np.unique(view.rows["predictor"])
    axes.axhline(show(np.zeros(1))[0], color=style.GREY, linestyle="--", linewidth=1)
    for name, marker in zip(names, style.MARKERS, strict=False):
        values = show(np.array(found["influences"][name]))
        axes.plot(years, values, marker=marker, markersize=3, label=style.label(name, 16))
    axes.set(xlabel=style.label(view.predictor, 60), ylabel=style.label(measure, 34))
    style.by_year(axes, years)
    style.legend(axes)
    return Panel(figure, f"Each covariate's influence by year; that of {names[0]} trends most.")


def _influence_table(found: Standardising, influences: dict[str, Estimate]) -> Table:
    is_log = found["link"] == "log"
    rows = [
        [name, bracketed(*trend_span(row)) if is_log else estimate(row)]
        for name, row in influences.items()
    ]
    unit = "A year, in log odds" if found["link"] == "logit" else "A year"
    header = ["Changes in", f"{unit} (95% interval)"]
    return Table("What each adds to the trend of the raw index", header, rows, "estimates")
