"""Which fits a removal study needs, and the Stan data of each."""

from typing import Any

import numpy as np

from fishcount.errors import FishcountError
from fishcount.inference.fit import FitSpec, Tuning
from fishcount.methods.interface import Period, Plan, Tables
from fishcount.methods.removal.centring import CHAIN_STARTS, centre_sampler
from fishcount.methods.removal.likelihood import Catches, independent_marginal
from fishcount.methods.removal.settings import Model, Settings
from fishcount.methods.removal.survey import Survey

MIN_CALIBRATION_SITES = 3
_SHARED = ("mean_density", "sd_density", "mean_capture_probability", "sd_capture_probability")


def plan(settings: Settings, data: Tables) -> Plan:
    survey = Survey(data["sites"])
    catches = Catches.from_counts(survey.counts, survey.area)
    models = settings.models
    if survey.passes.max() < 3:  # two passes cannot show a fall; the analysis warns of that
        constant = {name: m for name, m in models.items() if m.catchability == "constant"}
        models = constant or models
    fits = [
        _hierarchical(name, model, settings, survey, catches)
        if model.pooling == "partial"
        else _independent(name, settings, survey, catches)
        for name, model in models.items()
    ]
    return Plan([Period(fits, data)])


def prior_scale(value: Any) -> Any:
    """The first power of ten that is at least twice the value, which new data seldom change."""
    return 10.0 ** np.ceil(np.log10(2 * value))


def _spec(
    name: str, program: str, survey: Survey, catches: Catches, data: dict[str, Any], **parts: Any
) -> FitSpec:
    sums = dict(vars(catches))
    extra = {
        "pooled": program == "hierarchical",
        "log_factorials": sums.pop("log_factorials").tolist(),
    }
    return FitSpec(
        model=name,
        program=f"removal_{program}",
        data={"sites": len(survey.names), **sums, **data},
        dims={"logit_capture": ["site"]} | parts.pop("dims", {}),
        coords={"site": survey.names} | parts.pop("coords", {}),
        observation_dim="site",
        slow=len(survey.names) > 500,
        extra=extra,
        **parts,
    )


def _independent(name: str, settings: Settings, survey: Survey, catches: Catches) -> FitSpec:
    # A dense site gets a wider prior of its own, which leaves the other sites' priors alone.
    density = np.maximum(catches.caught, 1) / catches.area
    scale = prior_scale(np.maximum(density, np.median(density)))
    if settings.density_scale:
        scale = np.full_like(scale, settings.density_scale)
    _, mean, sd = independent_marginal(catches, scale)
    rng = np.random.default_rng(0)
    inits = [
        {"logit_capture": mean + sd * rng.uniform(-1, 1, len(sd))} for _ in range(CHAIN_STARTS)
    ]
    data, tuning = {"density_scale": scale}, Tuning(warmup=500, adapt_delta=0.95)
    return _spec(name, "independent", survey, catches, data, inits=inits, tuning=tuning)


def _hierarchical(
    name: str, model: Model, settings: Settings, survey: Survey, catches: Catches
) -> FitSpec:
    density = np.maximum(catches.caught, 1) / catches.area
    scale = settings.density_scale or float(prior_scale(density.mean()))
    falling, calibrated = model.catchability == "falling", _uses_index(name, model, survey)
    has_index = np.isfinite(survey.index) & calibrated
    counted = np.flatnonzero(has_index & (survey.index > 0))
    slope = survey.index[has_index].sum() / density[has_index].sum() if calibrated else 1.0
    centring, inits = centre_sampler(catches, scale, falling, slope, len(counted))
    data = centring | {
        "density_scale": scale,
        "falling": int(falling),
        "calibrated": int(calibrated),
        "index_scale": settings.index_scale or float(prior_scale(slope)),
        "has_index": has_index.astype(float),
        "M": len(counted),
        "counted": counted + 1,
        "index": survey.index[counted],
    }
    dims: dict[str, list[str]] = {key: [] for key in (*_SHARED, "log_concentration")}
    coords = {}
    if falling:
        dims["later_pass_ratio"] = []
    if calibrated:
        dims |= {"index_slope": [], "index_phi": [], "log_density": ["indexed_site"]}
        coords["indexed_site"] = [survey.names[site] for site in counted]
    # With few informative sites the posterior has long tails, which need smaller steps.
    informative = np.sum((catches.passes > 1) & (catches.caught >= 10))
    tuning = Tuning(warmup=250, adapt_delta=0.8 if informative >= 15 else 0.95)
    parts = {"dims": dims, "coords": coords, "inits": inits, "tuning": tuning}
    return _spec(name, "hierarchical", survey, catches, data, **parts)


def _uses_index(name: str, model: Model, survey: Survey) -> bool:
    paired = int(np.sum(survey.index > 0))
    if model.index == "auto":
        return paired >= MIN_CALIBRATION_SITES and len(survey.index_only) > 0
    if model.index and paired < MIN_CALIBRATION_SITES:
        raise FishcountError(
            f"The model {name} has `index: true`, which needs at least {MIN_CALIBRATION_SITES} "
            f"sites with both passes and an index above zero; the data have {paired}. Name the "
            "column, as `columns: {index: HEADER}`, or remove that option."
        )
    return model.index
