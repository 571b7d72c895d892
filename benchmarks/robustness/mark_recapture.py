"""The default models of open and of closed populations, on fish that do not do as assumed.

A closed study's truth is the population at the first sample. An open study's is the population
at the last occasion but one, or the survival where only tags are recorded.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from benchmarks.robustness import Outcome, Scenario, outcome
from fishcount.api import analyse
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.simulate import simulate, simulate_closed

OCCASIONS = 6
WITH_HETEROGENEITY = {"models": {"equal": {}, "unequal": {"heterogeneity": True}}}


def run(rng: np.random.Generator, table: pd.DataFrame, **settings: Any) -> Any:
    sampler = {"engine": "stanli", "chains": 2, "seed": int(rng.integers(2**31))}
    return analyse("mark_recapture", table, sampler=sampler, **settings)


def effort(rng: np.random.Generator, capture: float) -> np.ndarray:
    return capture * rng.uniform(0.7, 1.3, OCCASIONS)


def two_samples(
    sizes: list[int], capture: float, rng: np.random.Generator, recaptures: int | None = None
) -> Outcome:
    """`recaptures` keeps only studies with that many, from populations up to 30-fold off."""
    while True:
        size = np.array(sizes)
        chance = capture * rng.lognormal(0, 0.3, (len(size), 1)) * [1.2, 0.8]
        marked, caught = rng.binomial(size, chance.T)
        if recaptures:
            size = np.maximum((size * 30 ** rng.uniform(-1, 1)).astype(int), marked + caught)
        found = rng.hypergeometric(marked, size - marked, caught)
        if recaptures in (None, found.sum()):
            break
    table = pd.DataFrame({"marked": marked, "caught": caught, "recaptured": found})
    if len(size) > 1:
        table["stratum"] = [f"size {i}" for i in range(len(size))]
    results = run(rng, table, population="closed")
    return outcome(results, results.estimate("abundance", "total" * (len(size) > 1)), size.sum())


def closed(
    rng: np.random.Generator,
    settings: Any = None,
    size: int = 500,
    capture: float = 0.12,
    **departure: float,
) -> Outcome:
    histories = simulate_closed(size, effort(rng, capture), seed=rng, **departure)
    results = run(rng, histories, population="closed", **(settings or {}))
    return outcome(results, results.estimate("abundance"), size)


def not_closed(survival: float, recruits: int, rng: np.random.Generator) -> Outcome:
    histories, _ = simulate(500, survival, effort(rng, 0.12), recruits, seed=rng)
    results = run(rng, histories, population="closed")
    return outcome(results, results.estimate("abundance"), 500)


def open_histories(
    rng: np.random.Generator,
    capture: float = 0.2,
    survival: float = 0.75,
    fish_sd: float = 0,
    trap_response: float = 0,
    mark_loss: float = 0,
) -> tuple[pd.DataFrame, int]:
    """About 600 fish, with recruits to make up the deaths. `mark_loss` is per interval."""
    arrival = np.repeat(range(OCCASIONS), [600, *rng.poisson(600 * (1 - survival), OCCASIONS - 1)])
    lives = (rng.random((len(arrival), OCCASIONS)) < survival).cumprod(axis=1).sum(axis=1)
    effect, was_caught = rng.normal(0, fish_sd, len(arrival)), np.zeros(len(arrival), dtype=bool)
    mark, seen = np.arange(len(arrival)), np.zeros((OCCASIONS * len(arrival), OCCASIONS), bool)
    sizes = []
    for t, typical in enumerate(logit(effort(rng, capture))):
        alive = (arrival <= t) & (t <= arrival + lives)
        chance = expit(typical + effect + trap_response * was_caught)
        caught = alive & (rng.random(len(alive)) < chance)
        seen[mark[caught], t], was_caught = True, was_caught | caught
        mark += len(mark) * (rng.random(len(mark)) < mark_loss)
        sizes.append(int(alive.sum()))
    once = seen.any(axis=1).astype(int)
    return Histories(seen, once, 0 * once).to_frame().drop(columns="stratum"), sizes[-2]


def open_population(rng: np.random.Generator, **departure: float) -> Outcome:
    histories, size = open_histories(rng, **departure)
    results = run(rng, histories)
    return outcome(results, results.estimate("abundance", str(OCCASIONS - 1)), size)


def tags_only(rng: np.random.Generator) -> Outcome:
    histories, _ = simulate(300, 0.8, [1, *effort(rng, 0.3)[1:]], 0, seed=rng)
    results = run(rng, histories)
    return outcome(results, results.estimate("mean_survival"), 0.8)


def added_up(rng: np.random.Generator) -> Outcome:
    """Two samples of three size classes, of which the smallest is the hardest to catch."""
    size, chance = np.array([1500, 700, 200]), np.array([0.1, 0.2, 0.3])
    marked, caught = rng.binomial(size, chance, (2, 3))
    found = rng.hypergeometric(marked, size - marked, caught)
    table = pd.DataFrame(
        {"size": list("abc"), "marked": marked, "caught": caught, "recaptured": found}
    )
    results = run(rng, table, population="closed", by="size", add_up="size")
    return outcome(results, results.estimate("abundance", part="total"), size.sum())


def spawners(rng: np.random.Generator, stay_varies: bool = True, shed: float = 0) -> Outcome:
    """2,000 spawners, tagged weekly through their run, who stay two weeks on average.

    `shed` is the weekly chance that a tag falls out and leaves a scar.
    """
    weeks = 8
    arrival = np.clip(rng.normal(3, 1.6, 2000), 0, weeks - 1.01)
    stay = rng.exponential(2, arrival.size) if stay_varies else rng.gamma(16, 2 / 16, arrival.size)
    tags, rows = np.full(arrival.size, "", dtype=object), []
    for week in range(weeks):
        present = (arrival <= week) & (week < arrival + stay)
        for fish in np.flatnonzero(present & (rng.random(arrival.size) < rng.uniform(0.25, 0.4))):
            tags[fish] = tags[fish] or f"F{fish}"
            rows.append((week + 1, tags[fish]))
        tags[(tags != "") & (rng.random(arrival.size) < shed)] = "scar"
    results = run(rng, pd.DataFrame(rows, columns=["occasion", "tag"]), lost_tag="scar")
    return outcome(results, results.estimate("superpopulation"), arrival.size)


def _closed(name: str, replicate: Any, **more: Any) -> Scenario:
    return Scenario(f"closed: {name}", replicate, **more)


def _open(name: str, well_behaved: bool = False, **departure: float) -> Scenario:
    replicate = partial(open_population, **departure)
    return Scenario(f"open: {name}", replicate, well_behaved=well_behaved)


SCENARIOS = [
    _closed("two samples, as assumed", partial(two_samples, [1500], 0.15), well_behaved=True),
    _closed(
        "four strata, as assumed",
        partial(two_samples, [1500, 700, 200, 60], 0.15),
        well_behaved=True,
    ),
    _closed("six samples, as assumed", closed, well_behaved=True),
    _closed(
        "exactly 3 recaptures", partial(two_samples, [1200], 0.05, recaptures=3), replicates=60
    ),
    _closed("ten million fish", partial(two_samples, [10**7], 0.002), well_behaved=True),
    _closed("unequal catchability (sd 0.8)", partial(closed, fish_sd=0.8)),
    _closed(
        "unequal catchability, with an Mh model",
        partial(closed, settings=WITH_HETEROGENEITY, fish_sd=0.8),
    ),
    _closed("trap-shy (odds halved)", partial(closed, trap_response=-0.7)),
    _closed("trap-happy (odds doubled)", partial(closed, trap_response=0.7)),
    _closed(
        "trap-shy, 30% of 2,000 fish in each sample",
        partial(closed, size=2000, capture=0.3, trap_response=-0.7),
    ),
    _closed("20% of marks lost", partial(closed, mark_loss=0.2)),
    _closed(
        "20% of marks lost, and `mark_loss` set",
        partial(closed, settings={"mark_loss": 0.2}, mark_loss=0.2),
    ),
    _closed("15% die between samples", partial(not_closed, 0.85, 0)),
    _closed("20% turnover between samples", partial(not_closed, 0.8, 100)),
    _closed("three size classes, with `add_up`", added_up, well_behaved=True),
    _open("as assumed", well_behaved=True),
    _open("about 3 recaptures", capture=0.025),
    _open("unequal catchability (sd 1)", fish_sd=1),
    _open("trap-shy (odds halved)", trap_response=-0.7),
    _open("15% of marks lost in each interval", mark_loss=0.15),
    _open("a closed population", survival=1),
    _open("a closed population, unequal catchability", survival=1, fish_sd=1, capture=0.1),
    Scenario("open: tags only, survival", tags_only, well_behaved=True),
    Scenario("open: superpopulation of a run", spawners),
    Scenario("open: superpopulation, all stay about as long", partial(spawners, stay_varies=False)),
    Scenario(
        "open: superpopulation, 15% shed a week, with `lost_tag`", partial(spawners, shed=0.15)
    ),
]
