"""The charts of a mark-recapture report."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Cell, Estimate, Interval
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.open.quantities import UNIDENTIFIED
from fishcount.methods.mark_recapture.settings import CLASSICAL
from fishcount.report import style
from fishcount.report.blocks import Figure, Panel
from fishcount.report.numbers import estimate, listed
from fishcount.study.results import Results

_SHIFT = 0.12


def by_occasion(
    results: Results, occasions: list[str], quantity: str, axis_label: str, *, small: bool = False
) -> Panel:
    """The model average beside the classical estimate."""
    x = np.arange(len(occasions))
    rows = [row for name in occasions if (row := results.estimate(quantity, name))]
    firm = np.array([UNIDENTIFIED not in row["note"] for row in rows])
    figure, axes = style.chart(2.5 if small else 3.0, small=small)
    looks: list[tuple[np.ndarray, style.Look]] = [
        (firm, {"label": "Bayesian", "color": style.BLUE, "zorder": 3}),
        (~firm, {"label": "Not measured", "color": style.GREY, "mfc": "white"}),
    ]
    for chosen, look in looks:
        if chosen.any():
            style.draw_intervals(axes, x[chosen] - _SHIFT, [rows[i] for i in x[chosen]], **look)
    classical = [results.estimate(quantity, name, model=CLASSICAL) for name in occasions]
    pairs = [(row["mean"], row["sd"]) if row else (None, None) for row in classical]
    centre, se = np.array(pairs, dtype=float).T
    if np.isfinite(centre).any():
        look = {"fmt": "s", "markersize": 3.5, "elinewidth": 0.8, "color": style.ORANGE}
        axes.errorbar(x + _SHIFT, centre, 1.96 * se, label="Jolly-Seber", **look)
    truth = np.array([results.truth.get(Cell(quantity, name), np.nan) for name in occasions])
    style.draw_truth(axes, x, truth)

    # A classical or an unidentified interval must not flatten the rest.
    tops = [rows[i]["q97.5"] for i in (x[firm] if firm.any() else x)]
    shown = np.r_[0, tops, [row["median"] for row in rows], centre, truth]
    low, high = np.nanmin(shown), np.nanmax(shown) or 1
    if quantity == "survival":
        axes.axhline(1, color=style.GREY, lw=0.8, ls="--")
        high = max(high, 1.05)
    elif low < 0:
        axes.axhline(0, color=style.GREY, lw=0.8, ls="--")
    axes.set(ylabel=axis_label, ylim=(low - 0.06 * (high - low) * (low < 0), 1.12 * high))
    _occasion_axis(
        axes, occasions, "From occasion" if quantity in ("survival", "recruits") else "Occasion"
    )
    style.legend(axes, 2 if small else 4)
    values = [f"{name}: {estimate(row)}" for name, row in zip(occasions, rows, strict=True)]
    return Panel(figure, f"{axis_label} by occasion. {listed(values, 12)}.")


def check_figure(table: RecaptureTable | Samples, simulated: Interval, model: str) -> Figure:
    caption = f"Recaptures, against simulations from the model `{model}`."
    return Figure("check", caption, [recaptures_check(table, simulated)])


def recaptures_check(table: RecaptureTable | Samples, simulated: Interval) -> Panel:
    x = np.arange(len(table.occasions) - 1)
    observed = table.recaptured.sum(axis=0) if isinstance(table, Samples) else table.marked
    figure, axes = style.chart(2.3)
    style.draw_check(axes, x, simulated["low"][1:], simulated["high"][1:], observed[1:])
    axes.set(ylabel="Marked fish caught", ylim=(0, None))
    _occasion_axis(axes, table.occasions[1:], "Occasion")
    style.legend(axes)
    return Panel(figure, "Marked fish caught on each occasion, observed and simulated.")


def side_by_side(results: Results, rows: dict[str, Estimate], classical: Collection[str]) -> Panel:
    """Estimates of a closed population, one below another; `rows` are by label."""
    figure, axes = style.chart(1.1 + 0.27 * len(rows))
    tops = []
    for y, row in enumerate(rows.values()):
        if row["model"] in classical:
            reach = 1.96 * (row["sd"] or 0)
            low, high = row["q2.5"] or row["mean"] - reach, row["q97.5"] or row["mean"] + reach
            axes.plot([low, high], [y, y], color=style.ORANGE, lw=1)
            axes.plot(row["mean"], y, "s", color=style.ORANGE, markersize=4)
            tops.append(row["mean"])
        else:
            colour = style.BLUE if row["model"] == AVERAGE else style.SKY
            style.draw_intervals(axes, [y], [row], horizontal=True, color=colour)
            tops.append(row["q97.5"])
    truth = [results.truth.get(Cell("abundance", row["group"]), np.nan) for row in rows.values()]
    if np.isfinite(truth).any():
        axes.plot(truth, range(len(rows)), "x", color=style.RED, label="Truth")
        style.legend(axes)
    axes.set(xlabel="Fish", xlim=(0, 1.08 * np.nanmax([*tops, *truth])))
    style.by_name(axes, list(rows))
    values = [f"{name}: {estimate(row)}" for name, row in rows.items()]
    return Panel(figure, f"Number of fish. {listed(values, 12)}.")


def _occasion_axis(axes: Axes, occasions: list[str], label: str) -> None:
    step = -(-len(occasions) * (max(map(len, occasions)) + 2) // 36)
    axes.set_xticks(range(0, len(occasions), step), occasions[::step])
    axes.set(xlabel=label, xlim=(-0.5, len(occasions) - 0.5))
    style.plain_ticks(axes.yaxis)
