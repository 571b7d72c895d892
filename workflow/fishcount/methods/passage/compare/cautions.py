"""What a year's total rests on that its interval cannot show."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.passage.clean.calendar import groups_of, unit_of
from fishcount.methods.passage.clean.releases import lag_columns
from fishcount.methods.passage.compare.details import Details
from fishcount.methods.passage.compare.filling import Filled
from fishcount.report.numbers import listed, number
from fishcount.study.seasons import calendar_day
from fishcount.study.slips import thin_stratum

MUCH_FILLED = 0.25
_MOSTLY = 0.5
_UNGUIDED = 0.1
"""The share of a total that may lie outside its counts, with no other year as a guide."""
_STILL_RUNNING = 0.3
"""Of the busiest stretch, at an end of the season."""
_HAS_ENDS = range(4, 360)
"""The steps of a season that could rise and fall, and is not the whole year."""
_FEW_RECAPTURES = 10
_ODD_TRIAL_MATTERS = 0.25
"""The share by which it must move the total, to put the headline in doubt."""


def step_name(rows: pd.DataFrame, step: float) -> str:
    """Such as `7 Oct` or `period 41`."""
    year = int(rows["year"].iloc[0])
    return calendar_day(year, step) if "date" in rows else f"period {step:.0f}"


def of_latest_year(rows: pd.DataFrame, filled: Filled, details: Details) -> list[Caution]:
    found = [*_much_filled(rows, filled, details), *_open_ends(rows, filled)]
    return found + (_thin_trials(rows, filled) if "marked" in rows else [])


def _much_filled(rows: pd.DataFrame, filled: Filled, details: Details) -> list[Caution]:
    unit, found = unit_of(rows), []
    if (share := details["in_gaps"]) > MUCH_FILLED:
        text = (
            f"About {share:.0%} of the total{_in_year(rows)} is filled in for {unit}s with no "
            "count. If fish ran harder then than the counts around them suggest, as they may in "
            "a flood, the total is too low."
        )
        found.append(Caution("much_filled", text, lowers_trust=share > _MOSTLY))
    is_counted = rows["share"] > 0
    outside = ~(is_counted.cummax() & is_counted[::-1].cummax()[::-1]).to_numpy()
    share = np.median(filled.passage[:, outside].sum(axis=1) / filled.total.clip(1))
    if share > _UNGUIDED and not details["lenders"]:
        text = (
            f"About {share:.0%} of the total lies before the first count or after the last, and "
            "no other year shows how the run goes there. That part is little more than a guess. "
            "Add earlier years' counts, if there are any."
        )
        found.append(Caution("no_other_years", text, lowers_trust=True))
    return found


def _open_ends(rows: pd.DataFrame, filled: Filled) -> list[Caution]:
    stretch = int(np.clip(len(rows) // 12, 1, 5))
    level = np.convolve(np.median(filled.passage, axis=0), np.ones(stretch), "valid")
    found = []
    for end, verb, side in ((0, "starts", "earlier"), (-1, "ends", "later")):
        if level[end] > _STILL_RUNNING * level.max() > 0 and len(rows) in _HAS_ENDS:
            text = (
                f"Fish were running strongly at {step_name(rows, rows['step'].iloc[end])}, where "
                f"the season {verb}. Those that passed {side} are in no total, so it is less than "
                "the whole run. To estimate them too, widen `season`."
            )
            found.append(Caution("open_end", text, lowers_trust=level[end] > _MOSTLY * level.max()))
    return found


def _thin_trials(rows: pd.DataFrame, filled: Filled) -> list[Caution]:
    sound = rows[(rows["marked"] > 0) & ~rows["odd"]]
    if sound.empty:
        text = (
            f"No marked fish were released{_in_year(rows)}, so the trap's efficiency comes from "
            "earlier years. If the trap or the channel has changed, the total may err either way."
        )
        return [Caution("no_trials", text, lowers_trust=True)]
    if (recaptured := sound[lag_columns(rows)].sum().sum()) < _FEW_RECAPTURES:
        text = (
            f"The total{_in_year(rows)} rests on few recaptures ({recaptured:.0f}). Each marked "
            "fish that died or was overlooked makes it much too high."
        )
        return [Caution("few_recaptures", text, lowers_trust=True)]
    # Each trial answers for the fish up to the next.
    stratum = rows.index.isin(sound.index).cumsum().clip(1) - 1
    fish = np.bincount(stratum, np.median(filled.passage, axis=0))
    return thin_stratum(groups_of(sound).tolist(), sound[lag_columns(rows)].sum(axis=1), fish)


def odd_trial(
    rows: pd.DataFrame, total: float, with_all: float, *, model: str, is_latest: bool
) -> Caution:
    """The warning of trials that were set aside, with the total without and with them."""
    odd = rows[rows["odd"]]
    back = odd[lag_columns(rows)].sum(axis=1)
    named = [
        f"{step_name(rows, step)} ({recaptured:,.0f} back of {marked:,.0f})"
        for step, marked, recaptured in zip(odd["step"], odd["marked"], back, strict=True)
    ]
    text = (
        f"The efficiency trial of {listed(named, 4)}{_in_year(rows)} is far from the others, and "
        f"was set aside. With it the total is {number(with_all, 2)}, not {number(total, 2)}. If "
        f"the trap really fished that way, set `models: {{{model}: {{odd_trials: keep}}}}`."
    )
    matters = abs(with_all - total) > _ODD_TRIAL_MATTERS * total
    return Caution("odd_trial", text, lowers_trust=matters and is_latest)


def _in_year(rows: pd.DataFrame) -> str:
    year = rows["year"].iloc[0]
    return f" in {year}" if year else ""
