"""How far an estimate would move under other reasonable priors, by importance reweighting."""

from collections.abc import Mapping, Sequence

import numpy as np

from fishcount.inference.fit import Fit
from fishcount.methods.spawner_recruit.compare.details import OtherPrior


def under_other_priors(
    fits: Sequence[Fit], weights: Mapping[str, float], draws: Mapping[str, np.ndarray]
) -> list[OtherPrior]:
    """The median of the models' mixed `draws`, reweighted to each other prior in turn.

    Draws cannot reach where the fit never went, so a large move is understated.
    """
    values = np.concatenate([draws[fit.spec.model].ravel() for fit in fits])
    ratios = {fit.spec.model: _log_prior_ratios(fit) for fit in fits}
    found: list[OtherPrior] = []
    for setting in ratios[fits[0].spec.model]:
        shares = [weights[model] * _normalised(own[setting]) for model, own in ratios.items()]
        median = np.quantile(values, 0.5, weights=np.concatenate(shares), method="inverted_cdf")
        found.append({"setting": setting, "median": float(median)})
    return found


def _log_prior_ratios(fit: Fit) -> dict[str, np.ndarray]:
    """The log ratio of each other prior to the one used, by the config line that asks for it."""
    data, alpha, scale = fit.spec.data, fit.flat("productivity"), fit.flat("half_saturation")

    def log_prior(flat: bool, sd: float) -> np.ndarray:
        """As `curve_prior_lpdf` in Stan, less a constant."""
        taper = -0.5 * (alpha / sd) ** 2
        if not flat:
            return taper - 0.5 * (scale / data["half_saturation_sd"]) ** 2
        squares = (np.log(alpha / sd) / 2) ** 2 + (scale * data["inverse_sd"]) ** -2.0
        return taper - 0.5 * squares - np.log(alpha * scale**2)

    flat, sd = bool(data["flat_prior"]), data["productivity_sd"]
    others = {
        f"density_dependence: {'half_normal' if flat else 'flat'}": log_prior(not flat, sd),
        f"productivity_sd: {2 * sd:.3g}": log_prior(flat, 2 * sd),
    }
    return {setting: other - log_prior(flat, sd) for setting, other in others.items()}


def _normalised(log_ratios: np.ndarray) -> np.ndarray:
    """Truncated importance weights (Ionides 2008), so that no one draw decides."""
    ratios = np.exp(log_ratios - log_ratios.max())
    ratios = np.minimum(ratios, ratios.mean() * np.sqrt(len(ratios)))
    return ratios / ratios.sum()
