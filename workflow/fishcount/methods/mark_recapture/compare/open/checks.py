"""Whether a fit of an open population could have produced the recaptures and the catches."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check, freeman_tukey, misfit_check, predictive_check
from fishcount.inference.summaries import Interval, interval, spread_evenly
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.cautions import REPLICATES, draw_from

AT_ONCE = "fish recaptured on the very next occasion"
FAMILIAR = "earlier captures of the fish that were seen again"
_DRAWS = 1000


def predictive_checks(
    table: RecaptureTable, fit: Fit, rng: np.random.Generator
) -> tuple[list[Check], Interval]:
    """The checks, and the interval of the simulated recaptures on each occasion."""
    phi, p, size = (
        spread_evenly(fit.flat(name), _DRAWS).astype(float)
        for name in ("survival", "capture_probability", "expected_unmarked")
    )
    # By occasion of last release: the fish still at large, simulated and expected.
    at_large = np.zeros(p.shape, dtype=np.int64) + table.released
    expected_at_large = at_large.astype(float)
    marked = np.zeros_like(at_large)
    misfit, simulated_misfit = np.zeros((2, len(p)))
    for j in range(1, len(table.occasions)):
        lives, caught = phi[:, [j - 1]], p[:, [j]]
        alive = rng.binomial(at_large[:, :j], lives)
        recaptured = rng.binomial(alive, caught)
        at_large[:, :j] = alive - recaptured
        expected = expected_at_large[:, :j] * lives * caught
        expected_at_large[:, :j] *= lives * (1 - caught)
        marked[:, j] = recaptured.sum(axis=1)
        misfit += freeman_tukey(table.recaptures[:j, j], expected)
        simulated_misfit += freeman_tukey(recaptured, expected)
    statistics = {"misfit of the recapture table": (misfit, simulated_misfit)}
    if not table.is_tags_only:
        catch = size * p
        statistics["misfit of the unmarked catches"] = (
            freeman_tukey(table.unmarked, catch),
            freeman_tukey(rng.poisson(catch), catch),
        )
    consequence = (
        "Marked fish may not mix with the rest, or rates may vary more than the model allows. The "
        "intervals are then too narrow, and the estimates may err either way."
    )
    checks = [
        misfit_check(fit.spec.model, name, *pair, consequence) for name, pair in statistics.items()
    ]
    return checks, interval(marked)


def catchability_checks(
    table: RecaptureTable, histories: Histories | None, rng: np.random.Generator
) -> list[Check]:
    """Whether a fish's past says nothing of its future, as every model here has it.

    The simulations keep each occasion's totals, so they need no fit, and `model` is left empty.
    They follow tests 2 and 3 of Burnham and others (1987).
    """
    checks = []
    if len(table.occasions) > 3:
        chosen = np.tile(table.seen_again[:-1], (REPLICATES, 1))
        at_once = draw_from(rng, chosen, table.missed[:-1], table.marked[1:]).sum(axis=1)
        checks.append(
            predictive_check(
                "",
                AT_ONCE,
                np.trace(table.recaptures, 1),
                at_once,
                if_above="Some fish seem easier to catch than others, or drawn to the gear. "
                "Abundance is then too low, and survival a little too low.",
                if_below="Fish seem to avoid the gear after a capture. Abundance is then too high.",
            )
        )
    if histories is not None:
        checks.append(
            predictive_check(
                "",
                FAMILIAR,
                *_earlier_captures(histories, rng),
                if_above="Fish that were caught before come back more often than new ones. If some "
                "fish are easier to catch, abundance is too low; if some only pass through or die "
                "of tagging, survival is too low and abundance may be too high.",
                if_below="Fish that were caught before come back less often than new ones, as when "
                "they age or tire of the gear. Abundance is then probably too high.",
            )
        )
    return checks


def _earlier_captures(histories: Histories, rng: np.random.Generator) -> tuple[float, np.ndarray]:
    earlier, released, fish = histories.earlier_captures, histories.released, histories.fish
    seen_again = released & (earlier + 1 < histories.captures[:, None])
    simulated = np.zeros(REPLICATES)
    for t in np.flatnonzero(seen_again.any(axis=0)):
        by_captures = np.bincount(earlier[:, t], fish * released[:, t])
        left = np.full(REPLICATES, fish @ seen_again[:, t])
        for captures in np.flatnonzero(by_captures)[::-1]:
            drawn = draw_from(rng, by_captures[captures], by_captures[:captures].sum(), left)
            simulated, left = simulated + captures * drawn, left - drawn
    return fish @ (earlier * seen_again).sum(axis=1), simulated
