"""From a fit's parameters to densities and abundances that mean the same in every structure."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from fishcount.inference.fit import Fit
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws, by_group
from fishcount.methods.encounter.fit.extra import extra_of
from fishcount.methods.encounter.settings import TOTAL, Settings

INDEX_NOTE = "A catch-rate index: detection is taken as 1."
_CARRIED_NOTE = "Not sampled: it keeps its last known ratio to the other segments."
_DRIFT = 0.5
"""The sd of a year's change in the log of one segment's density against the others'."""


def season_shares(settings: Settings, events: pd.DataFrame) -> np.ndarray:
    """Each season's share of the year's effort over the whole river."""
    effort = events.groupby("season")["effort"].sum().reindex(list(settings.seasons), fill_value=0)
    return effort.to_numpy() / (effort.sum() or 1)


def segment_density(fit: Fit, shares: np.ndarray) -> np.ndarray:
    """Each segment's mean density over the sampled part of the year.

    A segment model estimates this directly. The others give seasons, which are weighted by their
    shares of effort, so that a season nobody sampled adds nothing.
    """
    density = np.exp(fit.posterior["log_density"].astype(float))
    segments = len(extra_of(fit.spec)["segments"])
    if extra_of(fit.spec)["structure"] == "segment":
        return density
    by_season = density.reshape(*density.shape[:2], -1, len(shares))
    return np.broadcast_to(by_season @ shares, (*density.shape[:2], segments))


def catch_rate_of_events(settings: Settings, fit: Fit, events: pd.DataFrame) -> np.ndarray:
    """The posterior median of detection times density, where and when each event was."""
    extra, density = extra_of(fit.spec), np.exp(fit.flat("log_density").astype(float))
    rate = np.median(fit.flat("detection")[:, None] * density, axis=0)
    segment = pd.Index(extra["segments"]).get_indexer(events["segment"])
    season = pd.Index(list(settings.seasons)).get_indexer(events["season"])
    cell = {
        "segment": segment,
        "season": season,
        "nested": segment * len(settings.seasons) + season,
    }
    return rate[cell[extra["structure"]]]


def with_skipped_segments(
    settings: Settings,
    fit: Fit,
    density: np.ndarray,
    sampled: Collection[str],
    log_rates: Mapping[str, list[float]],
) -> np.ndarray:
    """The densities, with each unsampled segment at its last known ratio to the sampled ones.

    The models take segments as interchangeable, so skipping the best one would otherwise lower the
    total.
    """
    segments = extra_of(fit.spec)["segments"]
    anchors = [name for name in segments if name in sampled and name in log_rates]
    skipped = [name for name in segments if name not in sampled and name in log_rates]
    if not (anchors and skipped):
        return density
    now = density[..., [segments.index(name) for name in anchors]].sum(axis=-1)
    means, sds = np.array([log_rates[name] for name in anchors]).T
    shares = np.exp(means) / np.exp(means).sum()
    rng = rng_for(settings.sampler.seed, fit.spec.id, "skipped segments")
    doubt = np.linalg.norm(shares * np.hypot(sds, _DRIFT))
    growth = now / np.exp(means).sum() * rng.lognormal(0, doubt, now.shape)
    filled = density.copy()
    for name in skipped:
        mean, sd = log_rates[name]
        # Drift must not raise the mean, or skipping many segments would raise the total.
        before = rng.lognormal(mean - _DRIFT**2 / 2, np.hypot(sd, _DRIFT), now.shape)
        filled[..., segments.index(name)] = before * growth
    return filled


def river_density(settings: Settings, density: np.ndarray) -> np.ndarray:
    """The mean over segments: by length where lengths are known, else each alike."""
    lengths = list(settings.segments.values()) if settings.segments else None
    return np.average(density, axis=-1, weights=lengths)


def shared_quantities(
    settings: Settings,
    fit: Fit,
    shares: np.ndarray,
    has_totals: bool,
    sampled: Collection[str] = (),
    log_rates: Mapping[str, list[float]] | None = None,
) -> Draws:
    """Draws of the quantities that every structure estimates, which can be averaged."""
    year, segments = fit.spec.year, extra_of(fit.spec)["segments"]
    density = segment_density(fit, shares)
    density = with_skipped_segments(settings, fit, density, sampled, log_rates or {})
    draws: Draws = {}
    if has_totals and settings.segments:
        abundance = density * np.array(list(settings.segments.values()))
        draws[Cell("abundance", TOTAL, year)] = abundance.sum(axis=-1)
        draws |= by_group("abundance", segments, abundance, year)
    draws[Cell("density", "", year)] = river_density(settings, density)
    draws |= by_group("density", segments, density, year)
    if settings.detection:
        draws[Cell("detection", "", year)] = fit.posterior["detection"]
    return draws


def own_quantities(fit: Fit) -> Draws:
    """The parameters of one structure."""
    year, posterior = fit.spec.year, fit.posterior
    cells = fit.spec.coords[fit.spec.dims["log_density"][0]]
    draws = by_group("density", cells, np.exp(posterior["log_density"].astype(float)), year)
    draws |= by_group("log_density", cells, posterior["log_density"], year)
    if "segment_mean" in posterior:
        segments = extra_of(fit.spec)["segments"]
        draws |= by_group("log_density", segments, posterior["segment_mean"], year)
    for name in ("mean_log_density", "between_variance", "within_variance", "dispersion"):
        if name in posterior:
            draws[Cell(name, "", year)] = posterior[name].reshape(posterior[name].shape[:2])
    return draws


def notes_for(
    settings: Settings,
    draws: Draws,
    events: pd.DataFrame,
    structure: str = "",
    carried: Collection[str] = (),
) -> dict[Cell, str]:
    """The note on each cell of estimates.csv.

    `carried` are the skipped segments that keep their last known ratio to the others.
    """
    sampled = {"", TOTAL, *events["segment"].unique(), *events["season"].unique()}
    pairs = events[["segment", "season"]].drop_duplicates()
    sampled |= set(pairs["segment"] + "/" + pairs["season"])
    segments = {*events["segment"].unique(), *(settings.segments or ())}
    notes, caught = {}, events["count"].any()
    for cell in draws:
        parts = []
        if cell.quantity in ("abundance", "density", "log_density"):
            if not settings.detection:
                parts.append(INDEX_NOTE)
            if not caught:
                parts.append("No fish were caught: this rests mostly on the prior.")
            if cell.group in carried and cell.quantity != "log_density":
                notes[cell] = " ".join([*parts, _CARRIED_NOTE])
                continue
            if cell.group not in sampled:
                parts.append("Not sampled: estimated from the other groups.")
            if cell.group in segments and structure == "season":
                parts.append("This model gives every segment the same density.")
            if cell.group in segments and structure == "nested":
                parts.append(
                    "The centre of the seasons' log densities."
                    if cell.quantity == "log_density"
                    else "The seasons' mean, weighted by effort."
                )
        elif cell.quantity == "detection":
            parts.append("Known from its prior, not from these data.")
        notes[cell] = " ".join(parts)
    return notes
