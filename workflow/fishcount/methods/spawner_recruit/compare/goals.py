"""For setting an escapement goal, and for fishing to one."""

from collections.abc import Mapping, Sequence

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import interval, mix
from fishcount.methods.interface import Row
from fishcount.methods.spawner_recruit.compare.curves import Curve
from fishcount.methods.spawner_recruit.compare.details import EscapementRange

SHARES = (0.7, 0.8, 0.9)
"""Of the maximum sustained yield."""
LIKELY = 0.8
"""The chance that an escapement needs, to be in a range."""
_RATES = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)


def chance_column(share: float) -> str:
    return f"chance_{share * 100:.0f}"


def yield_profile(
    curves: Mapping[str, Curve],
    weights: Mapping[str, float],
    most: float,
    goal: float | None,
    upper_end: float | None = None,
) -> list[Row]:
    """Rows of yield_profile.csv, at round escapements up to `most` and at the goal's ends.

    Each draw's yield is held against that draw's own MSY.
    """
    step = round_step(most / 100)
    steps = np.arange(1, np.ceil(most / step) + 1)
    escapements = np.union1d(
        [float(f"{x:.6g}") for x in step * steps], [end for end in (goal, upper_end) if end]
    )
    yields = {name: curve.recruits(escapements) - escapements for name, curve in curves.items()}
    best = {name: curve.points()["msy"].reshape(-1, 1) for name, curve in curves.items()}
    yields[AVERAGE], best[AVERAGE] = mix(yields, weights), mix(best, weights)
    rows: list[Row] = []
    for model, own in yields.items():
        limits = interval(np.maximum(own, 0))
        columns = {
            "escapement": escapements.tolist(),
            **{chance_column(s): (own > s * best[model]).mean(axis=0).tolist() for s in SHARES},
            "yield_median": limits["median"],
            "yield_q2.5": limits["low"],
            "yield_q97.5": limits["high"],
        }
        rows += [
            {"model": model, **dict(zip(columns, values, strict=True))}
            for values in zip(*columns.values(), strict=True)
        ]
    return rows


def escapement_ranges(
    profile: Sequence[Row], goal: float | None, upper_end: float | None = None
) -> list[EscapementRange]:
    """For each share of MSY, what the average's profile supports."""
    rows = [row for row in profile if row["model"] == AVERAGE]
    found: list[EscapementRange] = []
    for share in SHARES:
        chances = {row["escapement"]: row[chance_column(share)] for row in rows}
        likely = [escapement for escapement, chance in chances.items() if chance >= LIKELY]
        best = max(chances, key=chances.__getitem__)
        found.append(
            {
                "share": share,
                "best": best,
                "best_chance": chances[best],
                "low": min(likely, default=None),
                "high": max(likely, default=None),
                "at_goal": chances[goal] if goal else None,
                "at_upper_end": chances[upper_end] if upper_end else None,
            }
        )
    return found


def goal_chances(run: np.ndarray, goal: float, year: int) -> list[Row]:
    """Rows of goal_chances.csv: the chance that the run, less each harvest, meets the goal."""
    surplus = max(np.quantile(run, 0.9) - goal, 0.1 * np.median(run))
    catches = round_step(surplus / 5) * np.arange(1, 9)
    options: list[tuple[float | None, float | None, np.ndarray]]
    options = [(rate, None, run * (1 - rate)) for rate in _RATES]
    options += [(None, float(catch), run - catch) for catch in catches]
    return [
        {"year": year, "harvest_rate": rate, "catch": catch, "chance": float(np.mean(left >= goal))}
        for rate, catch, left in options
    ]


def round_step(size: float) -> float:
    """The largest of 1, 2.5 and 5 times a power of ten that is no more than `size`."""
    power = 10.0 ** np.floor(np.log10(size))
    return float(max(step * power for step in (1, 2.5, 5) if step == 1 or step * power <= size))
