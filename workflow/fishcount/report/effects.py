"""The effects of covariates, drawn in the user's units."""

from collections.abc import Callable, Sequence

import numpy as np

from fishcount.inference.design import Profile
from fishcount.report import style
from fishcount.report.blocks import Figure, Panel

_MOST_LEVELS = 30


def effects_figure(
    profiles: Sequence[Profile],
    measure: str,
    *,
    name: str = "covariate_effects",
    show: Callable[[np.ndarray], np.ndarray] = np.exp,
    caption: str = "",
) -> Figure:
    """A small panel for each covariate.

    `show` turns an effect on the scale of the link into what `measure` names. The default suits a
    log link, and a measure such as "Times the average catch".
    """
    caption = caption or (
        "What each covariate does with the others held fixed, as a median and 95% interval. "
        "The dashed line is the average sample."
    )
    return Figure(name, caption, [_panel(profile, measure, show) for profile in profiles])


def _panel(profile: Profile, measure: str, show: Callable[[np.ndarray], np.ndarray]) -> Panel:
    low, median, high = show(np.array([profile["low"], profile["median"], profile["high"]]))
    at, header, usual = profile["at"], profile["header"], float(show(np.zeros(1))[0])
    dashed: style.Look = {"color": style.GREY, "linestyle": "--", "linewidth": 1}
    if profile["shape"] == "factor":
        # Of very many levels, those at either end say the most.
        order, half = np.argsort(-median), _MOST_LEVELS // 2
        shown = np.r_[order[:half], order[-half:]] if len(at) > _MOST_LEVELS else np.arange(len(at))
        figure, axes = style.chart(max(1.6, 0.9 + 0.16 * len(shown)), small=True)
        reach = [(median - low)[shown], (high - median)[shown]]
        axes.errorbar(median[shown], range(len(shown)), xerr=reach, fmt="o", markersize=4)
        axes.axvline(usual, **dashed)
        axes.set_xlabel(style.label(measure, 40))
        style.by_name(axes, [at[i] for i in shown], most=14)
        ends = f": the ends of {len(at):,}" if len(shown) < len(at) else ""
        axes.set_title(style.label(header + ends))
    else:
        figure, axes = style.chart(2.3, small=True)
        axes.fill_between(at, low, high, color=style.SKY, alpha=0.35, linewidth=0)
        axes.plot(at, median, color=style.BLUE)
        axes.axhline(usual, **dashed)
        axes.set(title=style.label(header), xlabel=style.label(header, 40))
        axes.set_ylabel(style.label(measure, 32))
        axes.locator_params(nbins=5)
        style.plain_ticks(axes.yaxis)
    least, most = (at[i] for i in (median.argmin(), median.argmax()))
    where = [value if isinstance(value, str) else f"{value:.4g}" for value in (least, most)]
    return Panel(figure, f"{measure}, by {header}: least at {where[0]}, most at {where[1]}.")
