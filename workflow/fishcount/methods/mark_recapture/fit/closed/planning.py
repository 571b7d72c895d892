"""One fit for each model of a closed population, and its Stan data."""

from typing import cast

import numpy as np
import pandas as pd
from scipy.special import logit

from fishcount.inference.fit import FitSpec, StanData, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.fit.closed.likelihood import LOG_WEIGHTS, NODES
from fishcount.methods.mark_recapture.fit.extra import ClosedExtra
from fishcount.methods.mark_recapture.settings import Model, Settings

_TUNING = Tuning(warmup=500, draws=2000)  # few recaptures give N a long upper tail


def plan(settings: Settings, data: Tables) -> Plan:
    samples = Samples.from_tables(data)
    if not samples.recaptured.any():
        return Plan([Period([], data)])  # a fit would give back its prior
    # Only heterogeneity needs the true histories. Without it, every layout is scored alike.
    fish = (
        data["histories"] if settings.has_heterogeneity else samples.possible_histories().to_frame()
    )
    fits = [_spec(name, model, samples, fish) for name, model in settings.fitted_models.items()]
    return Plan([Period(fits, data)])


def _spec(name: str, model: Model, samples: Samples, fish: pd.DataFrame) -> FitSpec:
    dims = {"logit_capture": ["stratum", "occasion"], "typical_logit_capture": []}
    if len(samples.strata) > 1:
        dims["stratum_sd"] = ["scalar"]
    data = {
        "S": len(samples.strata),
        "K": len(samples.occasions),
        "capture_varies": int(model.capture == "varying"),
        **_rough_estimates(samples, model),
    }
    if model.heterogeneity:
        dims["fish_sd"] = []
        data |= _kinds_of_fish(Histories.from_frame(fish)) | {"caught": samples.caught}
    else:
        data |= {
            "unmarked": samples.unmarked,
            "recaptured": samples.recaptured,
            "marked": samples.marked,
            "share_handled": samples.share_handled,
        }
    return FitSpec(
        model=name,
        program=f"mark_recapture_{'heterogeneity' if model.heterogeneity else 'closed'}",
        data=data,
        dims=dims,
        coords={"stratum": samples.strata, "occasion": samples.occasions},
        observation_dim="batch",
        tuning=_TUNING,
        extra=cast(ClosedExtra, fish.to_dict("list")),
    )


def _kinds_of_fish(histories: Histories) -> StanData:
    """The histories as Stan data, reduced to the three numbers that set their likelihood."""
    traits = np.column_stack([histories.stratum + 1, histories.captures, histories.chances])
    kinds, which = np.unique(traits, axis=0, return_inverse=True)
    return {
        "G": len(kinds),
        "stratum": kinds[:, 0],
        "captures": kinds[:, 1],
        "chances": kinds[:, 2],
        "fish": np.bincount(which.ravel(), histories.fish),
        "Q": len(NODES),
        "node": NODES,
        "log_weight": LOG_WEIGHTS,
    }


def _rough_estimates(samples: Samples, model: Model) -> StanData:
    """Stan data for the sampler's coordinates, from Schnabel's estimate with padded counts."""
    caught, recaptures = samples.caught + 0.5, samples.recaptured.sum(axis=1)
    size = ((samples.caught * samples.marked).sum(axis=1) + 1) / (recaptures + 0.5)
    size = np.maximum(size, samples.seen + 1)
    capture = caught / size[:, None]
    if model.capture == "constant":
        capture[:] = capture.mean(axis=1, keepdims=True)
    anchor = caught.argmax(axis=1)
    at_anchor = capture.max(axis=1)
    variance = (1 - samples.seen / size) / (recaptures + 0.5) + (1 - at_anchor) / caught.max(axis=1)
    return {
        "anchor": anchor + 1,
        "rough_logit": logit(capture),
        "rough_sd": 1 / np.sqrt(caught * (1 - capture)),
        "anchor_precision": (1 - at_anchor) ** 2 / variance * (recaptures > 0),
    }
