"""A weir's third season, or a trap's only one. The answer is that season's total."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.methods.passage import simulate
from fishcount.methods.passage.simulate import LAST_YEAR

_DAYS, _YEARS, _WEEKS = 50, 3, 14
_SAMPLER = {"chains": 2, "draws": 1000}
Counting = Callable[[np.random.Generator, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From a run to the fish that truly passed, and the count of each day or NaN."""


def out_for_five_days(rng: np.random.Generator, run: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    start = rng.integers(12, 32)
    return run, np.where(abs(np.arange(_DAYS) - start) <= 2, np.nan, run)


def out_on_the_heaviest_days(_: Any, run: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    middle = np.convolve(run, np.ones(5), "same").argmax()
    return run, np.where(abs(np.arange(_DAYS) - middle) <= 2, np.nan, run)


def flood_triples_passage(
    rng: np.random.Generator, run: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    _, count = out_for_five_days(rng, run)
    return np.where(np.isnan(count), 3 * run, run), count


def outage_typed_as_zeros(
    rng: np.random.Generator, run: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return run, np.nan_to_num(out_on_the_heaviest_days(rng, run)[1])


def stops_at_the_usual_peak(_: Any, run: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return run, np.where(np.arange(_DAYS) > 0.4 * _DAYS, np.nan, run)


def weir(
    rng: np.random.Generator, counting: Counting, fish: float = 20_000, delay: float = 0
) -> Outcome:
    sizes = fish * rng.lognormal(0, 0.4, _YEARS)
    earlier = [simulate.daily_run(rng, size, _DAYS) for size in sizes[:-1]]
    passed, count = counting(rng, simulate.daily_run(rng, sizes[-1], _DAYS, delay=delay))
    results = analyse("passage", simulate.weir_table([*earlier, count]), sampler=_SAMPLER)
    return outcome(results, results.estimate("total", "", LAST_YEAR), passed.sum())


def tower(rng: np.random.Generator) -> Outcome:
    """Ten minutes of each hour, when fish pass in schools."""
    run = simulate.daily_run(rng, 100_000, _DAYS)
    count = rng.binomial(run, rng.beta(24 * 0.5, 120 * 0.5, _DAYS))
    results = analyse(
        "passage", simulate.weir_table([count]), share_counted="1/6", sampler=_SAMPLER
    )
    return outcome(results, results.estimate("total", "", LAST_YEAR), run.sum())


def trap(
    rng: np.random.Generator,
    spoil: Callable[[np.random.Generator, pd.DataFrame], None] | None = None,
    hatchery: int = 0,
    periods: int = _WEEKS,
    **design: Any,
) -> Outcome:
    run = simulate.daily_run(rng, 100_000, periods)
    run[9:12] += hatchery // np.array([2, 3, 6])
    rows = simulate.trap(rng, run, **design).drop(columns="flow")
    if spoil:
        spoil(rng, rows)
    results = analyse("passage", rows, sampler=_SAMPLER)
    return outcome(results, results.estimate("total"), run.sum())


def one_release_dies(rng: np.random.Generator, rows: pd.DataFrame) -> None:
    peak = rows["count"].idxmax()
    rows.loc[peak, "recaptured"] = rng.binomial(rows["recaptured"][peak], 0.05)


def trap_fails_at_the_peak(rng: np.random.Generator, rows: pd.DataFrame) -> None:
    peak, caught = rows["count"].idxmax(), ["count", "recaptured"]
    rows.loc[peak, caught] = rng.binomial(rows.loc[peak, caught].astype(int), 0.05)


def marks_are_lost(rng: np.random.Generator, rows: pd.DataFrame) -> None:
    rows["recaptured"] = rng.binomial(rows["recaptured"], 0.8)


SCENARIOS = [
    Scenario("weir out for five days", partial(weir, counting=out_for_five_days)),
    Scenario("the same, with 100 fish a year", partial(weir, counting=out_for_five_days, fish=100)),
    Scenario(
        "weir out on the five heaviest days", partial(weir, counting=out_on_the_heaviest_days)
    ),
    Scenario("the same, typed as zeros", partial(weir, counting=outage_typed_as_zeros)),
    Scenario(
        "weir out in a flood that triples passage", partial(weir, counting=flood_triples_passage)
    ),
    Scenario("mid-season", partial(weir, counting=stops_at_the_usual_peak), well_behaved=True),
    Scenario(
        "mid-season, run five days late", partial(weir, counting=stops_at_the_usual_peak, delay=5)
    ),
    Scenario("tower, ten minutes an hour, fish in schools", tower, well_behaved=True),
    Scenario("trap, a trial every week", trap, well_behaved=True),
    Scenario("trap, a trial every third week", partial(trap, every=3, flow_effect=-0.4)),
    Scenario(
        "trap, daily catches and weekly trials",
        partial(trap, periods=_DAYS, every=7, flow_effect=-0.4),
    ),
    Scenario("trap, a hatchery release", partial(trap, hatchery=300_000)),
    Scenario("trap, the peak week's marked fish die", partial(trap, spoil=one_release_dies)),
    Scenario("trap hardly fishes in the peak week", partial(trap, spoil=trap_fails_at_the_peak)),
    Scenario("trap, a fifth of the marks are lost", partial(trap, spoil=marks_are_lost)),
]
