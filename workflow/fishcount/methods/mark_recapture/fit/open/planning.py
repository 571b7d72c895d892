"""One fit for each model of an open population, and its Stan data."""

import numpy as np
from scipy.special import logit

from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable, intervals_of
from fishcount.methods.mark_recapture.fit.extra import OpenExtra
from fishcount.methods.mark_recapture.settings import Model, Settings

_TUNING = Tuning(warmup=500, adapt_delta=0.95)
# Few occasions leave the standard deviations vague, which takes smaller steps.
_FEW_OCCASIONS, _CAREFUL = 8, Tuning(warmup=500, adapt_delta=0.99)


def plan(settings: Settings, data: Tables) -> Plan:
    table = RecaptureTable.from_tables(data)
    interval = np.array(intervals_of(settings, data) or np.ones(len(table.occasions) - 1))
    fits = [
        _spec(name, model, table, interval / interval.mean())
        for name, model in settings.models.items()
    ]
    return Plan([Period(fits, data)])


def _spec(name: str, model: Model, table: RecaptureTable, interval: np.ndarray) -> FitSpec:
    dims = {
        "survival": ["from_occasion"],
        "capture_probability": ["occasion"],
        "expected_unmarked": ["occasion"],
        "expected_recruits": ["from_occasion"],
        "recruitment_sd": [],
    }
    dims |= {f"{part}_sd": ["scalar"] for part, kind in model if kind == "varying"}
    data = {
        "K": len(table.occasions),
        "unmarked": table.unmarked,
        "marked": table.marked,
        "missed": table.missed,
        "survived": (table.marked + table.missed)[1:],
        "never_seen_again": table.never_seen_again,
        "interval": interval,
        "survival_varies": int(model.survival == "varying"),
        "capture_varies": int(model.capture == "varying"),
        "counts_unmarked": int(not table.is_tags_only),
        "typical_catch": float(table.caught.mean()),
    }
    return FitSpec(
        model=name,
        program="mark_recapture",
        data=data | _rough_estimates(table, model, interval),
        dims=dims,
        coords={"occasion": table.occasions, "from_occasion": table.occasions[:-1]},
        observation_dim="batch",
        tuning=_CAREFUL if len(table.occasions) <= _FEW_OCCASIONS else _TUNING,
        extra=OpenExtra(recaptures=table.recaptures.tolist()),
    )


def _rough_estimates(table: RecaptureTable, model: Model, interval: np.ndarray) -> StanData:
    """Stan data for the sampler's coordinates, from Jolly-Seber with padded counts."""
    m, z, r, u = table.marked, table.missed, table.seen_again, table.unmarked + 0.5
    marked = m + (table.released + 1) * z / (r + 1)
    at_large = marked - m + table.released + 1
    marked_cv2 = 1 / (r + 1) + 1 / (m + z + 1)
    survival = np.clip((marked[1:] + 0.5) / at_large[:-1], 0.02, 0.98)
    rate = np.clip(survival ** (1 / interval), 0.02, 0.98)
    survival_precision = (interval * (1 - rate)) ** 2 / (marked_cv2[1:] + marked_cv2[:-1])
    survival_precision[-1] = 0

    typical = (m[1:-1].sum() + 0.5) / (marked[1:-1].sum() + 1)
    capture, size_cv2 = np.full(len(m), typical), 1 / u
    if model.capture == "varying":
        capture[1:-1] = ((m + 1) / (marked + 1 / typical))[1:-1]
        size_cv2 = size_cv2 + 1 / (m + 1) + 1 / (r + 1)
    size = u / capture
    stayed = (size - u)[:-1] * survival
    recruits = np.maximum(size[1:] - stayed, 0.01 * size[1:])
    recruits_variance = size[1:] ** 2 * size_cv2[1:] + stayed**2 * (size_cv2 + marked_cv2)[:-1]
    if table.is_tags_only:
        u, recruits_variance = 0 * u, np.inf
    slope = u / np.maximum(u + m, 0.5)
    return {
        "rough_survival": logit(rate),
        "survival_precision": survival_precision,
        "rough_recruitment": np.log(recruits * typical / interval),
        "recruitment_precision": recruits**2 / recruits_variance,
        "rough_capture": logit(capture) + slope * np.log(size),
        "capture_slope": slope,
        "capture_precision": (u + m) * (1 - capture) ** 2,
    }
