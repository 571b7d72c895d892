"""The shared figure style. Charts are drawn small, so that their text is legible on a phone."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from fishcount.inference.summaries import Estimate
from fishcount.study.labels import Labels

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
Look = dict[str, Any]
"""Keywords for a call to Matplotlib."""
INK, GREY = "#1c2733", "#7b8794"
MARKERS = ("o", "s", "^", "D", "v", "P")
WIDTH, SMALL_WIDTH = 4.4, 3.3
"""In inches. At these widths a phone shows the text at 10 px or more."""
_LETTER, _LEGEND_KEY = 0.062, 0.42
"""In inches: a letter of a legend, and an entry's marker with its gaps."""

_TAG = re.compile(r"(?:(?<=>)\n *)?(<[^>]*>)")
_UNUSED = re.compile(r'(?<=<g) id="[^"]*"| transform="rotate\(-?0 [^"]*"')
_POSITIONS = re.compile(r' (d|x|y)="[^"]*"')
_DECIMALS = re.compile(r"(\.\d\d)\d+")

Series = tuple[list[Estimate], bool]
"""Rows of estimates.csv on a chart, and whether their values run across it."""
_ESTIMATES: WeakKeyDictionary[Axes, list[Series]] = WeakKeyDictionary()
_LABELS: ContextVar[Labels | None] = ContextVar("labels", default=None)

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in COLOURS]})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # left open, every tick is measured again to place the title
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 8.5,
    "grid.color": "#e6eaee",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "svg.fonttype": "none",  # the browser draws the text, so every script works
    "svg.hashsalt": "fishcount",
    "text.color": INK,
    "text.parse_math": False,  # a site may be called $x_1$
    "xtick.color": INK,
    "ytick.color": INK,
}


@contextmanager
def applied(labels: Labels) -> Iterator[None]:
    """Charts that are made inside have this style, and these names for the user's codes."""
    token = _LABELS.set(labels)
    try:
        with matplotlib.rc_context(STYLE):
            yield
    finally:
        _LABELS.reset(token)


def chart(height: float = 2.9, *, small: bool = False) -> tuple[Figure, Axes]:
    """A chart that stands alone, or a small one for a row of panels. Heights are in inches."""
    figure = Figure(figsize=(SMALL_WIDTH if small else WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def legend(axes: Axes, columns: int = 3) -> None:
    """A legend below the chart, where it hides no data, in up to this many columns."""
    widths = [_LEGEND_KEY + _LETTER * len(name) for name in axes.get_legend_handles_labels()[1]]
    room = axes.figure.bbox.width / axes.figure.dpi
    while columns > 1 and sum(c.max(initial=0) for c in np.array_split(widths, columns)) > room:
        columns -= 1
    if widths:  # as few columns as give the same number of lines
        columns = -(-len(widths) // -(-len(widths) // columns))
    spacing: Look = {"columnspacing": 1.2, "handlelength": 1.7, "handletextpad": 0.5}
    axes.figure.legend(loc="outside lower center", ncols=columns, **spacing)


def label(text: str, most: int = 28) -> str:
    """A user's name for something, made fit for a tick, a title or a legend."""
    if labels := _LABELS.get():
        text = labels.in_text(labels.name(text))
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text if len(text) <= most else f"{text[: most - 1]}…"
    return f"\u200b{text}" if text.startswith("_") else text  # a legend would skip it


def plain_ticks(axis: Any) -> None:
    """Ticks as 12,000 and 0.01, on a linear or a log axis. Call it after setting the scale."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        steps = (1.0,) if high / low > 100 else (1.0, 2.0, 5.0)
        axis.set_major_locator(
            LogLocator(subs=steps, numticks=7) if high / low > 4 else MaxNLocator(5)
        )
        axis.set_minor_locator(NullLocator())  # unlabelled, and a quarter of the time to draw


def year_ticks(axis: Any, most: int = 7) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def by_year(axes: Axes, years: Sequence[float] | np.ndarray, most: int = 7) -> None:
    """Years across, and plain numbers up. Call it after setting the scale."""
    axes.set_xlim(min(years) - 0.5, max(years) + 0.5)
    year_ticks(axes.xaxis, most)
    plain_ticks(axes.yaxis)


def by_name(axes: Axes, names: Sequence[str], most: int = 22, **text: Any) -> None:
    """Names down the side, the first on top at 0. Call it after setting the scale."""
    axes.set_yticks(range(len(names)), [label(name, most) for name in names], **text)
    axes.set_ylim(len(names) - 0.5, -0.5)
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=4)
    plain_ticks(axes.xaxis)


def interval_columns(rows: Sequence[Mapping[str, Any] | None]) -> np.ndarray:
    """The lower limits, medians and upper limits of rows of estimates.csv; NaN where missing."""
    keys = ("q2.5", "median", "q97.5")
    return np.array([[(row or {}).get(key) for row in rows] for key in keys], dtype=float)


def note_estimates(axes: Axes, rows: Sequence[Any], *, horizontal: bool = False) -> None:
    """Record which rows of estimates.csv a chart shows, so that it can be given their goal."""
    if known := [row for row in rows if row and "quantity" in row]:
        _ESTIMATES.setdefault(axes, []).append((known, horizontal))


def estimates_on(axes: Axes) -> list[Series]:
    return _ESTIMATES.get(axes, [])


def draw_intervals(
    axes: Axes,
    positions: Sequence[float] | np.ndarray,
    rows: Sequence[Mapping[str, Any] | None],
    *,
    horizontal: bool = False,
    **style: Any,
) -> None:
    """Medians with 95% intervals, from rows of estimates.csv. A missing row leaves a gap."""
    note_estimates(axes, rows, horizontal=horizontal)
    low, median, high = interval_columns(rows)
    style = {"fmt": "o", "markersize": 4.5, "elinewidth": 1.3, **style}
    reach = [median - low, high - median]
    if horizontal:
        axes.errorbar(median, positions, xerr=reach, **style)
    else:
        axes.errorbar(positions, median, yerr=reach, **style)


def draw_truth(axes: Axes, positions: Any, truth: Sequence[float] | np.ndarray) -> bool:
    """Crosses at the true values of simulated data. Returns whether there were any."""
    if known := bool(np.isfinite(truth).any()):
        size = 6.5 if len(truth) <= 8 else 4
        axes.plot(positions, truth, "x", color=RED, markersize=size, label="Truth", zorder=5)
    return known


def draw_check(axes: Axes, positions: Any, low: Any, high: Any, observed: Any) -> None:
    """Observed values over the range simulated from a model; those outside it are red crosses."""
    x, observed = np.asarray(positions), np.asarray(observed)
    outside = (observed < low) | (observed > high)
    axes.vlines(x, low, high, color=SKY, lw=min(9, 150 / len(x)), label="Simulated (95%)")
    axes.plot(x[~outside], observed[~outside], "o", color=INK, markersize=4.5, label="Observed")
    axes.plot(x[outside], observed[outside], "X", color=RED, markersize=8)


def to_svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has the glyph
        left_out = dict.fromkeys(("Date", "Creator", "Type", "Format"))
        # savefig would draw everything twice, the first time only to lay it out.
        FigureCanvasSVG(figure).print_svg(text, metadata=left_out)
    svg = text.getvalue()
    return _TAG.sub(_shortened, svg[svg.index("<svg") :])


def _shortened(tag: re.Match[str]) -> str:
    """A tag without its indent or what has no effect, and to a hundredth of a point."""
    text = _UNUSED.sub("", " ".join(tag[1].split()))
    return _POSITIONS.sub(lambda found: _DECIMALS.sub(r"\1", found[0]), text)
