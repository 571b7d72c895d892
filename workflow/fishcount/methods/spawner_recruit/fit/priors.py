"""The curve's priors, as Stan data."""

import numpy as np

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_recruit.fit.record import Record
from fishcount.methods.spawner_recruit.settings import Model, Priors

_FLAT = 100
"""The scale of 1 / half_saturation, times the mean escapement. Real stocks are near 1."""


def curve_data(
    priors: Priors, model: Model, record: Record, typical_run: float, *, flat_by_default: bool
) -> StanData:
    """The Stan data that both programs take: the model's form, covariates and priors."""
    covariates = record.covariates[record.covariates_of(model)]
    spread = covariates.std().where(covariates.nunique() > 1, 1)
    standard = ((covariates - covariates.mean()) / spread).to_numpy(float).ravel(order="F")
    flat = flat_by_default and not priors.half_saturation_sd
    if priors.density_dependence:
        flat = priors.density_dependence == "flat"
    return {
        "ricker": int(model.recruitment == "ricker"),
        "has_phi": int(model.errors in ("ar1", "arma11")),
        "K": covariates.shape[1],
        "covariates": np.nan_to_num(standard),
        "gaps": np.flatnonzero(np.isnan(standard)) + 1,
        "n_gaps": int(np.isnan(standard).sum()),
        "productivity_sd": priors.productivity_sd,
        "flat_prior": int(flat),
        "half_saturation_sd": priors.half_saturation_sd or 3 * typical_run,
        "inverse_sd": _FLAT / float(record.table["escapement"].mean()),
        "covariate_sd": priors.covariate_sd,
        "process_variance_sd": priors.process_variance_sd,
    }
