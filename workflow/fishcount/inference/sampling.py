"""Fitting a model: seeds, and bounded retries when the diagnostics miss."""

import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from itertools import count
from pathlib import Path
from typing import Any, cast

import numpy as np

from fishcount.core.files import digest
from fishcount.inference import engines
from fishcount.inference.diagnostics import diagnose, too_many_divergences
from fishcount.inference.engines import Attempt
from fishcount.inference.fit import Arrays, Fit, FitSpec, SamplerRecord, StanData, Tuning

MAX_ATTEMPTS = 3

LogLikelihood = Callable[[FitSpec, Arrays], np.ndarray | None]
HandOff = Callable[[FitSpec, Fit | None], Mapping[str, Any]]


def first_attempt(spec: FitSpec, sampler: Mapping[str, Any]) -> Attempt:
    """The user's sampler settings over the method's, with a seed that belongs to this fit."""
    chosen = {key: value for key, value in sampler.items() if value is not None}
    chosen["seed"] = seed_for(sampler["seed"], spec.id)
    return Attempt(**asdict(spec.tuning) | chosen)


def seed_for(*identity: Any) -> int:
    return int(digest(*identity), 16) % (2**31 - MAX_ATTEMPTS)


def rng_for(*identity: Any) -> np.random.Generator:
    """A generator seeded by its purpose, so that results do not depend on the order of the work."""
    return np.random.default_rng(seed_for(*identity))


def fit_model(
    spec: FitSpec,
    attempt: Attempt,
    *,
    prior: StanData | None = None,
    log_likelihood: LogLikelihood | None = None,
    threads: int = 1,
    executable: Path | None = None,
) -> Fit:
    """Sample until the diagnostics pass or the attempts run out; `diagnostics.ok` says which.

    The numbers in `prior` join Stan's data as `prior_<key>`.
    """
    inherited = {
        f"prior_{key}": value for key, value in (prior or {}).items() if not isinstance(value, str)
    }
    seconds, first_depth = 0.0, attempt.max_depth
    for attempts in count(1):
        start = time.perf_counter()
        posterior, stats = engines.sample(spec, spec.data | inherited, attempt, threads, executable)
        seconds += time.perf_counter() - start
        pointwise = posterior.pop("log_lik", None)
        diagnostics = diagnose(posterior, stats["diverging"], seconds)
        # An attempt whose paths were cut short uses up none of the allowance.
        if diagnostics.ok or attempts == MAX_ATTEMPTS + (attempt.max_depth > first_depth):
            break
        attempt = _stricter(attempt, stats)
        posterior.clear()  # or the next attempt would need room for both
    if pointwise is None and log_likelihood:
        pointwise = log_likelihood(spec, posterior)
    outcome = {"attempts": attempts, "engine_version": engines.engine_version(attempt.engine)}
    return Fit(
        spec=spec,
        posterior=posterior,
        log_likelihood=None if pointwise is None else pointwise.astype(np.float32, "C"),
        sample_stats=stats,
        diagnostics=diagnostics,
        sampler=cast(SamplerRecord, asdict(attempt) | outcome),
        prior=prior,
    )


def _stricter(attempt: Attempt, stats: Arrays) -> Attempt:
    # A method may keep paths short to save time. If most then ran to that limit, it goes first.
    usual_depth = Tuning().max_depth
    cut_short = np.median(stats["tree_depth"]) == attempt.max_depth < usual_depth
    depth = usual_depth if cut_short else attempt.max_depth
    attempt = replace(attempt, seed=attempt.seed + 1, max_depth=depth)
    if too_many_divergences(stats["diverging"]):
        return replace(attempt, adapt_delta=max(0.98, 1 - (1 - attempt.adapt_delta) / 5))
    if cut_short:
        return attempt
    if attempt.chains * attempt.draws < 4000:
        return replace(attempt, draws=attempt.draws * 2)
    return replace(attempt, thin=attempt.thin * 3)  # a longer run in a file of the same size
