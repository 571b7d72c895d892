"""The runs whose estimates a reader should doubt, and the warnings that name them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_counts.clean.coverage import CHANCE_FISH, curve_name
from fishcount.report.numbers import listed

_FAR_OFF = 1.5
_THOROUGH_SURVEYS, _TOLERATED_RATIO = 8, 1.15
_SPIKE, _FEWEST_IN_A_SPIKE = 6, 30

_WARNINGS = {
    "peak_outside_surveys": (
        "The fitted peak lies outside the surveyed days in {runs}. Much of such an "
        "estimate is fish that nobody counted, and it may be far too high or too low."
    ),
    "above_classical": (
        "The estimate is far above the classical ones in {runs}, although the counts "
        "rise and fall. The curve may not suit that run, and the estimate may be too "
        "high; look at the counts before using either number."
    ),
    "below_classical": (
        "The estimate is far below the classical ones in {runs}, although the counts "
        "rise and fall. The curve may not suit that run, as when it has two peaks, "
        "and the estimate may be too low; look at the counts before using either "
        "number."
    ),
    "spike": (
        f"One count is over {_SPIKE} times any other day's in {{runs}}, so the estimate rests "
        "on it. Check it against the field sheet: if it is a slip, the estimate is "
        "far too high."
    ),
    "run_unseen": (
        "The surveys do not show both the rise and the fall of the run in {runs}. "
        "Such an estimate depends on the timing assumed for the part that was missed, "
        "so use its interval rather than its middle."
    ),
    "too_few_fish": (
        f"No survey saw more than {CHANCE_FISH} fish in {{runs}}. That is too few to trace a run, "
        "so the estimate leans on the prior; use its interval rather than its middle."
    ),
    "no_fish": (
        "No fish were seen in {runs}. The upper limit says how many could have been "
        "missed; the middle estimate rests mostly on the prior."
    ),
}
"""Each caution's text by its code, the gravest first."""

_Rows = Mapping[tuple[str, str], Estimate]
"""One run's estimates, by model and quantity."""


class Doubts(NamedTuple):
    warnings: list[Caution]
    runs: list[int]
    """Rows of the curve table, the gravest doubt first and then the latest year."""


def find(surveys: pd.DataFrame, table: pd.DataFrame, estimates: Sequence[Estimate]) -> Doubts:
    by_run: dict[tuple[str, int], dict[tuple[str, str], Estimate]] = {}
    for row in estimates:
        by_run.setdefault((row["group"], row["year"]), {})[row["model"], row["quantity"]] = row
    found: dict[str, list[int]] = {kind: [] for kind in _WARNINGS}
    for k, (run, counts) in enumerate(surveys.groupby(["river", "year"])):
        daily = counts.groupby("day")["count"].mean()
        for kind in _kinds(daily, table["gap"][k], by_run[run]):
            found[kind].append(k)
    warnings, runs = [], []
    for kind, places in found.items():
        if places:
            own = table.loc[places].sort_values("year", ascending=False, kind="stable")
            names = list(map(curve_name, own["river"], own["year"]))
            warnings.append(Caution(kind, _WARNINGS[kind].format(runs=listed(names, 5))))
            runs += [] if kind in ("too_few_fish", "no_fish") else list(own.index)
    return Doubts(warnings, list(dict.fromkeys(runs)))


def _kinds(daily: pd.Series, gap: str, rows: _Rows) -> list[str]:
    if gap == "zeros":
        return ["no_fish"]
    if daily.max() <= CHANCE_FISH:
        return ["too_few_fish"]
    timing = rows[AVERAGE, "timing"]["median"]
    # Of one or two surveys it is news to nobody that they missed the peak.
    if len(daily) > 2 and not daily.index[0] <= timing <= daily.index[-1]:
        return ["peak_outside_surveys"]
    if gap:
        return ["run_unseen"]
    return ["spike"] if _has_a_spike(daily) else _against_classical(daily, rows)


def _has_a_spike(daily: pd.Series) -> bool:
    """Whether one count towers over a broad run. A short run would lift the days beside it too."""
    first, second, _, fourth = np.r_[np.sort(daily)[::-1], 0][:4]
    return bool(first >= _FEWEST_IN_A_SPIKE and first > _SPIKE * second and 10 * fourth > second)


def _against_classical(daily: pd.Series, rows: _Rows) -> list[str]:
    fitted, area = rows[AVERAGE, "fish_days"], float(np.trapezoid(daily, daily.index))
    if fitted["median"] is None:
        return []
    side = "above_classical" if fitted["median"] > area else "below_classical"
    # Where surveys trace a whole run, the trapezoid needs no shape, and so tests the model's.
    traced = len(daily) >= _THOROUGH_SURVEYS and daily.iloc[[0, -1]].max() < 0.15 * daily.max()
    excluded = not fitted["q2.5"] <= area <= fitted["q97.5"]
    if traced and excluded and abs(np.log(fitted["median"] / area)) > np.log(_TOLERATED_RATIO):
        return [side]
    others = [rows[model, "fish_days"]["mean"] for model in ("trapezoid", "gaussian_glm")]
    ratios = [fitted["median"] / other for other in others if other]
    return [side] if min(ratios) > _FAR_OFF or max(ratios) < 1 / _FAR_OFF else []
