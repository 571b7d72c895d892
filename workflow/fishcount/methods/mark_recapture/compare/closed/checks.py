"""Whether the population was closed, its fish equally catchable, and its marks well mixed."""

import numpy as np
from scipy.special import expit

from fishcount.inference.predictive import Check, freeman_tukey, misfit_check, predictive_check
from fishcount.inference.summaries import Interval, interval
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.compare.cautions import REPLICATES, draw_from
from fishcount.methods.mark_recapture.fit.closed.likelihood import LOG_WEIGHTS, NODES

TIMING = "closure: mean occasion of the recaptures"
SPAN = "closure: occasions from a fish's first capture to its last"
REPEATS = "equal catchability: pairs of captures of one fish"
_TRY_OPEN = "Use fewer occasions, or `population: open`."
_SHUFFLES, _MOST_SHUFFLED, _MOST_CAPTURES = 1000, 1500, 30


def catch_check(
    model: str, samples: Samples, size: np.ndarray, capture: np.ndarray, rng: np.random.Generator
) -> Check:
    """Whether the model reproduces the size of each catch.

    `size` is (draw, stratum), and `capture` is (draw, stratum, occasion).
    """
    present = np.maximum(size[..., None] - samples.removed, 0)
    catches = (samples.caught, rng.binomial(present, capture))
    observed, simulated = (freeman_tukey(catch, present * capture).sum(axis=1) for catch in catches)
    consequence = (
        "The catches differ more than equal effort allows, which makes the estimate too high. Use "
        "`capture: varying`."
    )
    return misfit_check(model, "misfit of the catches", observed, simulated, consequence)


def recapture_checks(
    model: str, samples: Samples, size: np.ndarray, rng: np.random.Generator
) -> tuple[list[Check], Interval]:
    """Checks of the recaptures, and their simulated interval on each occasion.

    Each simulated catch is drawn at random from the fish present.
    """
    present = np.maximum(size[..., None] - samples.removed, samples.marked + samples.unmarked)
    simulated = draw_from(rng, samples.marked, present - samples.marked, samples.caught)
    by_occasion = simulated.sum(axis=1)
    if not samples.can_test_closure:
        return [], interval(by_occasion)
    expected = samples.caught * samples.marked / np.maximum(present, 1)
    occasion = np.arange(len(samples.occasions)) + 1
    some = by_occasion[by_occasion.any(axis=1)]
    timing = predictive_check(
        model,
        TIMING,
        np.average(occasion, weights=samples.recaptured.sum(axis=0)),
        some @ occasion / some.sum(axis=1),
        if_above="The marked share of the catch rose too fast. If marked fish avoid the gear, the "
        "estimate is too high. If fish died or left, it is below the number at the start and above "
        f"that at the end. {_TRY_OPEN}",
        if_below="The marked share of the catch rose too slowly: the estimate is too high if fish "
        "arrived or lost marks, and too low if some are hard to catch or marked fish seek the "
        "gear.",
    )
    mixing = misfit_check(
        model,
        "misfit of the recaptures",
        freeman_tukey(samples.recaptured, expected).sum(axis=1),
        freeman_tukey(simulated, expected).sum(axis=1),
        "The marked share jumps between samples, as when marked fish have not mixed with the "
        "rest. The interval is then too narrow, and the estimate may err either way.",
    )
    return [timing, mixing], interval(by_occasion)


def span_check(histories: Histories, rng: np.random.Generator) -> Check:
    """The closure test of Otis and others (1978), on the time from first capture to last.

    A fish that comes late or leaves early has its captures close together. The simulations keep
    every fish's number of captures and every catch, so neither heterogeneity nor uneven effort can
    pass for turnover.
    """
    chosen = np.zeros_like(histories.frequency)
    for kind in (histories.captures == 1, histories.captures > 1):
        fish = np.maximum(histories.frequency, 0) * kind
        chosen += rng.multivariate_hypergeometric(fish, min(fish.sum(), _MOST_SHUFFLED))
    rows = np.repeat(np.arange(len(chosen)), chosen)
    rows = rows[np.argsort(histories.stratum[rows], kind="stable")]
    seen, stratum = histories.seen[rows].T.copy(), histories.stratum[rows]
    again = np.flatnonzero(histories.captures[rows] > 1)

    def mean_span() -> float:
        own = seen[:, again]
        spans = len(seen) - 1 - own[::-1].argmax(axis=0) - own.argmax(axis=0)
        return spans.sum() / max(len(again), 1)

    observed, simulated, settling = mean_span(), [], 50
    for _ in range(settling + _SHUFFLES):
        # Two occasions trade captures among the fish that were caught on just one of them.
        for one, other in rng.permutation(len(seen))[: len(seen) // 2 * 2].reshape(-1, 2)[:12]:
            either = np.flatnonzero(seen[one] != seen[other])
            order = np.argsort(stratum[either] + rng.random(len(either)))
            seen[one, either] = seen[one, either[order]]
            seen[other, either] = ~seen[one, either]
        simulated.append(mean_span())
    return predictive_check(
        "",
        SPAN,
        observed,
        np.array(simulated[settling:]),
        if_above="Fish seem to avoid the gear for a while after a capture, so the estimate is "
        "too high.",
        if_below="Fish seem to have arrived, left or died during the study, so the estimate is "
        f"probably higher than the number present at any one time. {_TRY_OPEN}",
    )


def repeats_check(
    samples: Samples, histories: Histories, mark_loss: float, rng: np.random.Generator
) -> Check:
    """Whether some fish are recaptured more often than equal catchability allows.

    The simulations keep the number of recaptures, and deal them evenly among the marks.
    """
    simulated = np.zeros(REPLICATES)
    for stratum in range(len(samples.strata)):
        # Column k holds the marks at large that have been caught k + 1 times.
        at_large = np.zeros((REPLICATES, 1), dtype=np.int64)
        for t, caught in enumerate(samples.caught[stratum]):
            recaptured = _deal(rng, at_large, samples.recaptured[stratum, t])
            simulated += recaptured @ np.arange(1, at_large.shape[1] + 1)
            in_hand = np.c_[np.full(REPLICATES, samples.unmarked[stratum, t]), recaptured]
            in_hand -= _deal(rng, in_hand, caught - samples.released[stratum, t])
            in_hand[:, 0] = rng.binomial(in_hand[:, 0], 1 - mark_loss)
            at_large = np.pad(at_large - recaptured, ((0, 0), (0, 1))) + in_hand
            if not at_large[:, -1].any():
                at_large = at_large[:, :-1]
    return predictive_check(
        "",
        REPEATS,
        histories.fish @ (histories.captures * (histories.captures - 1) // 2),
        simulated,
        if_above="The same fish keep being caught. Unless the others died or left, some are easier "
        "to catch and the estimate is too low: add a model with `heterogeneity: true`.",
        if_below="Fish seem to grow shy of the gear, so the estimate is too high.",
    )


def _deal(rng: np.random.Generator, pools: np.ndarray, fish: int) -> np.ndarray:
    """A random sample of fish from each row's pools."""
    drawn, others, left = np.zeros_like(pools), pools.sum(axis=1), np.full(len(pools), fish)
    for k in range(pools.shape[1] if fish else 0):
        others = others - pools[:, k]
        drawn[:, k] = draw_from(rng, pools[:, k], others, left)
        left = left - drawn[:, k]
    return drawn


def frequency_check(
    model: str,
    samples: Samples,
    histories: Histories,
    logit: np.ndarray,
    fish_sd: np.ndarray,
    rng: np.random.Generator,
) -> Check:
    """Whether a model with heterogeneity gives the fish caught once, twice and so on."""
    most = min(histories.captures.max() + 1, len(samples.occasions), _MOST_CAPTURES)
    observed = np.bincount(np.minimum(histories.captures, most), histories.fish, most + 1)[1:]
    expected, simulated = np.zeros((2, len(logit), most))
    for stratum, fish in enumerate(samples.seen):
        at_large, removed = np.zeros((2, most + 1, len(logit), len(NODES)))
        at_large[0] = np.exp(LOG_WEIGHTS)
        for t, catch in enumerate(samples.caught[stratum]):
            caught = at_large[:-1] * expit(logit[:, stratum, [t]] + fish_sd[:, None] * NODES)
            put_back = samples.released[stratum, t] / max(catch, 1)
            at_large[:-1] -= caught
            at_large[1:] += put_back * caught
            removed[1:] += (1 - put_back) * caught
        shares = (at_large + removed)[1:].sum(axis=-1).T
        shares /= shares.sum(axis=1, keepdims=True)
        expected += fish * shares
        simulated += rng.multinomial(fish, shares)
    return misfit_check(
        model,
        "misfit of the fish caught once, twice and so on",
        freeman_tukey(observed, expected),
        freeman_tukey(simulated, expected),
        "Catchability does not vary among fish in the way assumed, so the estimate may be far "
        "out, either way.",
    )
