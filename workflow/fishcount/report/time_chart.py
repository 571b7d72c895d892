"""Estimates over the years, drawn the same way in every method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fishcount.report import style
from fishcount.report.blocks import Panel

Rows = Sequence[Mapping[str, Any] | None]
"""A row of estimates.csv for each year. None leaves a gap."""


class TimeChart:
    """Draw layers with its methods, or on `axes`, and then call `panel`."""

    def __init__(self, years: ArrayLike, height: float = 2.9, *, small: bool = False) -> None:
        self.years, self._small = np.asarray(years), small
        self.figure, self.axes = style.chart(height, small=small)

    def points(self, rows: Rows, hollow: ArrayLike | None = None, **look: Any) -> None:
        """Medians with their 95% intervals. `hollow` marks those to take with care."""
        look.setdefault("color", style.BLUE)
        look.setdefault("markersize", 4.5)
        style.draw_intervals(self.axes, self.years, rows, **look)
        if hollow is not None:
            marked, medians = np.asarray(hollow, dtype=bool), style.interval_columns(rows)[1]
            ring = {key: look[key] for key in ("color", "markersize")}
            self.axes.plot(self.years[marked], medians[marked], "o", mfc="white", zorder=4, **ring)

    def band(
        self, rows: Rows, *, scale: float = 1, color: str = style.BLUE, label: str = ""
    ) -> None:
        """A line through the medians, in a band of their 95% intervals."""
        low, median, high = scale * style.interval_columns(rows)
        if scale == 1:
            style.note_estimates(self.axes, rows)
        years = self.years[: len(rows)]
        self.axes.fill_between(years, low, high, color=color, alpha=0.18, linewidth=0)
        self.axes.plot(years, median, color=color, label=label)

    def none_caught(self, years: Sequence[int]) -> None:
        """Crosses on the axis, in years that were fished and caught nothing. Call it last."""
        if years:
            look: style.Look = {"color": style.RED, "clip_on": False, "zorder": 5}
            self.axes.plot(years, [0] * len(years), "X", label="None caught", **look)
            self.years = np.union1d(self.years, years)

    def truth(self, values: ArrayLike) -> bool:
        """Crosses at the true values of simulated data. Returns whether there were any."""
        return style.draw_truth(self.axes, self.years, np.asarray(values, dtype=float))

    def from_zero(self, at_most: float = np.inf) -> None:
        """Start the scale at 0. `at_most` keeps one wide interval from flattening the rest."""
        self.axes.set_ylim(0, min(self.axes.get_ylim()[1], at_most))

    def panel(
        self, ylabel: str, alt: str, *, title: str = "", xlabel: str = "Year", legend: int = 0
    ) -> Panel:
        """The finished chart, with a legend in at most `legend` columns."""
        self.axes.set(xlabel=xlabel, ylabel=ylabel, title=title)
        style.by_year(self.axes, self.years, 5 if self._small else 7)
        if legend:
            style.legend(self.axes, legend)
        return Panel(self.figure, alt)
