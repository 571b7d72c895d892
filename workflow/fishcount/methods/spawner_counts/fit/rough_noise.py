"""The scatter of the counts about their curves, as the rough fit estimates it."""

import numpy as np
from scipy.special import erfcx

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_counts.fit.fitting import root_scale

_TAIL_POWER = 0.5
"""The middle of its prior."""
_MISFIT_SHARES = np.geomspace(0.002, 1, 12)
_FAR = 4
"""Residuals are cut off at this many standard deviations, so that one count cannot lead the fit."""


class Noise:
    """Rough values of Stan's `count_error` and `misfit_share`."""

    def __init__(self, data: StanData) -> None:
        curve = data["curve"] - 1
        self.count_error = data["error_median"]
        self._data, self._misfit_share = data, 0.5
        self._largest, self._few = data["largest"][curve], data["few"][curve]
        self._is_exact = data["count"] >= data["root_errors"] * self._few
        """False for a count that says only "a few fish, or none", and so is censored."""

    def residual_and_weight(
        self, mean: np.ndarray, log_height: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each count's standardised residual, and its Fisher information on the log mean."""
        if self._data["root_errors"]:
            return self._on_the_root_scale(mean)
        if self._data["normal_errors"]:
            variance = np.full_like(mean, self.count_error**2)
        else:
            variance = mean + (self.count_error * mean) ** 2 * np.exp(-_TAIL_POWER * log_height)
        residual = (self._data["count"] - mean) / np.sqrt(variance)
        return np.clip(residual, -_FAR, _FAR), mean**2 / variance

    def update_count_error(self, residual: np.ndarray, leverage: np.ndarray) -> None:
        """A damped step toward residuals of unit variance. The prior counts as one residual."""
        squares = (residual**2 + leverage)[self._is_exact].sum()
        squares += (self._data["error_median"] / self.count_error) ** 2
        self.count_error *= (squares / (self._is_exact.sum() + 1)) ** 0.35

    def error_share(self) -> np.ndarray:
        """The share of each run's noise that follows its count error. The rest is Poisson's."""
        if self._data["normal_errors"]:
            return np.zeros(self._data["K"])
        scatter = self.count_error**2 * self._data["largest"]
        return 0.9 * scatter / (scatter + 2)

    def _on_the_root_scale(self, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centre, sd = root_scale(mean, self.count_error, self._misfit_share, self._largest)
        misfit = np.sqrt(np.maximum(self._data["count"], self._few)) - centre
        self._update_misfit_share(misfit, mean)
        z = np.clip(misfit / sd, -_FAR, 6)
        weight = (centre * (1 - 0.5 * mean / (mean + sd**2)) / sd) ** 2
        # As in Tobit regression, a censored count has the score of the inverse Mills ratio.
        mills = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
        residual = np.where(self._is_exact, z.clip(max=_FAR), -np.sqrt(mills / (mills + z)))
        return residual, weight * np.where(self._is_exact, 1, mills * (mills + z))

    def _update_misfit_share(self, misfit: np.ndarray, mean: np.ndarray) -> None:
        """Its posterior mean on a grid, with the scale of the residuals profiled out."""
        exact = self._is_exact
        shares = _MISFIT_SHARES[:, None]
        sd = root_scale(mean[exact], self.count_error, shares, self._largest[exact])[1]
        scale = np.sqrt((((misfit[exact] / sd) ** 2).sum(axis=1) + 1) / (exact.sum() + 1))
        deviance = np.log(sd).sum(axis=1) + exact.sum() * np.log(scale)
        posterior = np.exp(deviance.min() - deviance) * np.gradient(_MISFIT_SHARES)
        self._misfit_share = float(np.average(_MISFIT_SHARES, weights=posterior))
