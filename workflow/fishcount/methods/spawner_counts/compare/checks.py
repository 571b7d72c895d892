"""Posterior predictive checks of the counts."""

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check, misfit_check, predictive_check, some_draws
from fishcount.methods.spawner_counts.fit import fitting

_SIMULATIONS = 1000

# Each sum has a leeway, in peak counts, that would hardly move an estimate. Without one, a study
# of hundreds of runs would fail for a misfit of 1%.
_SUMS = {
    "fish counted in all": (
        0.1,
        "The curves run below the counts, so the estimates are probably too low.",
        "The curves run above the counts, so the estimates are probably too high.",
    ),
    "sum of the peak counts": (
        0.05,
        "The runs peak more sharply than the curves, so one whose peak was missed is probably "
        "too low.",
        "The runs are flatter than the curves, so the estimates are probably too high.",
    ),
    "fish on the first and last surveys": (
        0.05,
        "The runs last longer than the curves, so the estimates are probably too low.",
        "The curves last longer than the runs, so the estimates are probably too high.",
    ),
}
_SCATTER = "scatter of the run that fits worst"
_IF_SCATTERED = (
    "Some run strays from its curve far more than the others, so its interval is too narrow."
)
_LUMPS = "successive counts on the same side of the curve"
_IF_LUMPY = (
    "Runs are skewed or have more than one peak. That does little to a run surveyed from start to "
    "end, but peak dates are rough, and a run that was partly missed may err either way."
)


def draw_counts(
    mean: np.ndarray, scatter: np.ndarray, normal: bool, rng: np.random.Generator
) -> np.ndarray:
    """Simulated counts. `scatter` is the normal's sd or the negative binomial's size."""
    if normal:
        return rng.normal(mean, scatter)
    return rng.poisson(np.minimum(mean * rng.gamma(scatter) / scatter, 1e15)).astype(float)


def draw_by_roots(mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.maximum(rng.normal(fitting.root_centre(mean, sd), sd), 0) ** 2


def predictive_checks(fit: Fit, rng: np.random.Generator) -> list[Check]:
    data, scored, model = fit.spec.data, fitting.scored_counts(fit.spec), fit.spec.model
    mean, scatter = fitting.mean_and_scatter(fit.spec, some_draws(fit, _SIMULATIONS))
    if data["root_errors"]:
        simulated = draw_by_roots(mean, scatter, rng)
    else:
        simulated = draw_counts(mean, scatter, data["normal_errors"], rng)
    observed, few = fitting.counts_and_few(fit.spec)
    # Stragglers are no part of the run, so all counts of a few fish are alike.
    observed, simulated = (np.where(counts < few, 0, counts) for counts in (observed, simulated))

    curve = np.asarray(data["curve"])
    changes = np.diff(curve) != 0
    ends = (np.r_[True, changes] | np.r_[changes, True])[scored]
    same_curve = np.diff(curve[scored]) == 0
    starts = np.flatnonzero(np.r_[True, ~same_curve])
    sizes = np.diff(np.r_[starts, len(scored)])

    def sums(counts: np.ndarray) -> list[np.ndarray]:
        peaks = np.maximum.reduceat(counts, starts, axis=1)
        return [part.sum(axis=1) for part in (counts, peaks, counts[:, ends])]

    real_sums = sums(observed[None])
    found = [
        predictive_check(
            model,
            name,
            real,
            np.maximum(rng.normal(replicated, leeway * real_sums[1]), 0),
            if_above=above,
            if_below=below,
        )
        for (name, (leeway, above, below)), real, replicated in zip(
            _SUMS.items(), real_sums, sums(simulated), strict=True
        )
    ]

    misfits = [np.sqrt(counts) - np.sqrt(mean) for counts in (observed, simulated)]
    usual = np.add.reduceat((misfits[1] ** 2).mean(axis=0), starts)
    # The log of a mean square varies as one over the root of the number of counts.
    worst = [
        (np.log(np.add.reduceat(x**2, starts, axis=1) / usual + 1e-9) * np.sqrt(sizes)).max(axis=1)
        for x in misfits
    ]
    within_run = same_curve & (mean > 2 * few)[:, 1:] & (mean > 2 * few)[:, :-1]
    same_side = [((x[:, 1:] * x[:, :-1] > 0) & within_run).sum(axis=1) for x in misfits]
    return [
        *found,
        misfit_check(model, _SCATTER, worst[0].clip(0), worst[1].clip(0), _IF_SCATTERED),
        misfit_check(model, _LUMPS, same_side[0], same_side[1], _IF_LUMPY),
    ]
