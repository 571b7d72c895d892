"""The limits of a goal or of classes, drawn on every chart of the estimates that they judge."""

from collections.abc import Mapping
from dataclasses import replace

from matplotlib.axes import Axes

from fishcount.report import style
from fishcount.report.blocks import Block, Figure
from fishcount.report.goals.standing import page_factor
from fishcount.report.numbers import exact
from fishcount.study.goals.status import Scale
from fishcount.study.results import Results

_MOST_STRETCH = 5
"""An axis grows by up to this factor to show a limit."""
_LEAST_ROOM = 0.06
"""The share of the axis that a class needs, to be named on the chart."""

Scales = Mapping[tuple[str, str], Scale]
"""By quantity and group."""


def with_limits(block: Block, results: Results, scales: Scales) -> Block:
    """The block itself, unless it is a figure on which limits have now been drawn."""
    if not isinstance(block, Figure):
        return block
    charts = [axes for panel in block.panels for axes in panel.figure.axes]
    drawn = [scale for axes in charts if (scale := _draw_if_judged(axes, results, scales))]
    if not drawn:
        return block
    marked = "the goal" if drawn[0].goal else "where each class of status begins"
    return replace(block, caption=f"{block.caption} Dashed lines mark {marked}.")


def _draw_if_judged(axes: Axes, results: Results, scales: Scales) -> Scale | None:
    for rows, horizontal in style.estimates_on(axes):
        first, *others = (scales.get((row["quantity"], row["group"])) for row in rows)
        factor = next(filter(None, (page_factor(results, row) for row in rows)), None)
        if first and factor and all(scale == first for scale in others):
            draw_limits(axes, first, factor, horizontal=horizontal)
            return first
    return None


def draw_limits(axes: Axes, scale: Scale, factor: float = 1, *, horizontal: bool = False) -> None:
    """Dashed lines with their names. `horizontal` is for a chart whose estimates run across."""
    limits = {name: factor * limit for name, limit in list(scale.classes.items())[1:]}
    low, high = _make_room(axes, list(limits.values()), horizontal)
    line, band = (axes.axvline, axes.axvspan) if horizontal else (axes.axhline, axes.axhspan)
    for limit in limits.values():
        if low < limit < high:
            line(limit, color=style.INK, ls="--", lw=0.8, zorder=1.5)
    if len(scale.goal) == 2:
        band(*limits.values(), color=style.GREEN, alpha=0.1, lw=0, zorder=0)
    if scale.goal:
        ends = " to ".join(map(exact, scale.goal))
        limits = {f"goal: {ends}": factor * scale.goal[0]}
    _name_classes(axes, limits, horizontal)


def _make_room(axes: Axes, limits: list[float], horizontal: bool) -> tuple[float, float]:
    low, high = axes.get_xlim() if horizontal else axes.get_ylim()
    is_log = (axes.get_xscale() if horizontal else axes.get_yscale()) == "log"
    reach = _MOST_STRETCH * (high - low)
    for limit in limits:
        if is_log and limit > 0:
            low, high = min(low, limit / 1.3), max(high, limit * 1.5)
        elif not is_log and limit and low - reach < limit < low + reach:
            margin = 0.12 * (max(high, limit) - min(low, limit))
            low, high = (low if low < limit else limit - margin), max(high, limit + margin)
    (axes.set_xlim if horizontal else axes.set_ylim)(low, high)
    return low, high


def _name_classes(axes: Axes, limits: Mapping[str, float], horizontal: bool) -> None:
    """Each name just inside its class, at the edge of the chart."""
    axis = axes.xaxis if horizontal else axes.yaxis
    *starts, low, high = axis.get_transform().transform(
        [*limits.values(), *axis.get_view_interval()]
    )
    shares = [min(max((start - low) / (high - low), 0), 1) for start in starts]
    for name, start, end in zip(limits, shares, [*shares[1:], 1], strict=True):
        if end - start >= _LEAST_ROOM:
            axes.annotate(
                style.label(name, 34),
                (start, 1) if horizontal else (0, start),
                (3, 2),
                "axes fraction",
                "offset points",
                va="bottom",
                fontsize=7.5,
                style="italic",
                bbox={"color": "white", "alpha": 0.6, "pad": 0.5, "lw": 0},
            )
