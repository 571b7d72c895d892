"""A quick penalised fit of every run's curve.

Damped Fisher scoring on each curve's log peak and shape `theta` alternates with EM on the effects
that the curves share, as in penalised quasi-likelihood (Breslow and Clayton 1993).
"""

import numpy as np

from fishcount.inference.fit import StanData
from fishcount.methods.spawner_counts.fit import curves
from fishcount.methods.spawner_counts.fit.rough_noise import Noise

_DAMPING = 0.4
_NUDGE = 1e-5
"""The step of the numerical derivatives."""


class RoughCurves:
    """Arrays of theta are (curve, parameter). Names in `data` are those of the Stan program."""

    count_weight: np.ndarray
    """Each count's information on its log mean."""
    own_estimate: np.ndarray
    own_precision: np.ndarray
    """Theta as each curve's own counts give it, with the prior taken out."""

    def __init__(self, data: StanData, centres: np.ndarray) -> None:
        """`centres` are first guesses of the peak days."""
        self._data, self.noise = data, Noise(data)
        self._curve, self._river, self._year = (data[k] - 1 for k in ("curve", "river", "year"))
        self.background = np.array(data["theta_mean"])
        self.river_effect = np.zeros((data["R"], data["P"]))
        self.year_effect = np.zeros((data["Y"], data["P"]))
        self.own_sd = np.array(data["effect_scale" if data["pooled"] else "theta_sd"])
        self._prior_mean = np.tile(data["theta_mean"], (data["K"], 1))
        self.theta = self._prior_mean.copy()
        if data["P"] > 1:
            self.theta[:, 0] = centres
        self.log_peak = np.full(data["K"], np.log(0.1))
        np.maximum.at(self.log_peak, self._curve, np.log(data["count"] + 0.1))

    @property
    def log_fish_days(self) -> np.ndarray:
        return self.log_peak + curves.log_width(self.theta, self._data["season"])

    def improve_curves(self) -> None:
        """One step of Fisher scoring for every curve, and then one for the count error."""
        log_height = self._log_height(self.theta)
        mean = np.exp(self.log_peak[self._curve] + log_height)
        residual, self.count_weight = self.noise.residual_and_weight(mean, log_height)
        design = self._gradient(log_height) * np.sqrt(self.count_weight)[:, None]

        score, information = self._prior_score_and_information()
        np.add.at(score, self._curve, design * residual[:, None])
        np.add.at(information, self._curve, design[:, :, None] * design[:, None, :])
        covariance = np.linalg.inv(information)
        step = np.einsum("kij,kj->ki", covariance, score)

        self._theta_variance = np.einsum("kii->ki", covariance)[:, 1:]
        self._take_out_prior(mode=self.theta + step[:, 1:])
        self._move(step)
        leverage = np.einsum("ni,nij,nj->n", design, covariance[self._curve], design)
        self.noise.update_count_error(residual, leverage)

    def improve_effects(self) -> None:
        """One EM step for the river and year effects, the background, and the curves' own sd."""
        data, estimate = self._data, self.own_estimate
        weight = self.own_precision / (1 + self.own_precision * self._prior_variance)
        if min(data["R"], data["Y"]) > 1:
            left = estimate - self.background
            self.river_effect = self._shrunk(
                left - self.year_effect[self._year], weight, self._river
            )
            self.year_effect = self._shrunk(
                left - self.river_effect[self._river], weight, self._year
            )
        effects = self.river_effect[self._river] + self.year_effect[self._year]

        prior_precision = 1 / np.square(data["theta_sd"])
        total = (weight * (estimate - effects)).sum(axis=0) + prior_precision * data["theta_mean"]
        self.background = total / (weight.sum(axis=0) + prior_precision)
        self._prior_mean = self.background + effects

        expected_squares = (self.theta - self._prior_mean) ** 2 + self._theta_variance
        squares = self.own_sd**2 * (expected_squares / self._prior_variance).sum(axis=0)
        prior_square = np.square(data["effect_scale"]) / 4
        self.own_sd = np.sqrt((squares + prior_square) / (data["K"] + 1))

    @property
    def _prior_variance(self) -> np.ndarray:
        """Of theta. It is wider for a run whose surveys do not show both a rise and a fall."""
        data = self._data
        return self.own_sd**2 + data["pooled"] * np.outer(
            data["unseen"], np.square(data["unseen_sd"])
        )

    def _prior_score_and_information(self) -> tuple[np.ndarray, np.ndarray]:
        """For each curve, over its log peak and then theta."""
        data = self._data
        precision = 1 / np.c_[np.full(data["K"], data["size_sd"] ** 2), self._prior_variance]
        distance = np.c_[data["size_mean"] - self.log_fish_days, self._prior_mean - self.theta]
        return precision * distance, precision[:, :, None] * np.eye(1 + data["P"])

    def _log_height(self, theta: np.ndarray) -> np.ndarray:
        """At each count, relative to its curve's peak."""
        height = curves.log_height(self._data["day"], theta[self._curve], self._data["season"])
        return np.maximum(height, curves.LOG_HEIGHT_FLOOR)

    def _gradient(self, log_height: np.ndarray) -> np.ndarray:
        """Of each count's log mean, by its curve's log peak and then theta."""
        nudges = _NUDGE * np.eye(self._data["P"])
        slopes = [(self._log_height(self.theta + nudge) - log_height) / _NUDGE for nudge in nudges]
        return np.column_stack([np.ones_like(log_height), *slopes])

    def _move(self, step: np.ndarray) -> None:
        """Take part of the step, and less of it where it would go far."""
        step = step * _DAMPING
        longest = np.r_[1.0, 0.3 * np.array(self._data["theta_sd"])]
        step /= np.maximum(1, abs(step / longest).max(axis=1, keepdims=True))
        self.log_peak, self.theta = self.log_peak + step[:, 0], self.theta + step[:, 1:]

    def _take_out_prior(self, mode: np.ndarray) -> None:
        """Divide the normal approximation of each curve's posterior by its prior."""
        prior_variance = self._prior_variance
        precision = np.maximum(1 / self._theta_variance - 1 / prior_variance, 0)
        self.own_precision = precision + 1e-3 / prior_variance
        self.own_estimate = mode + (mode - self._prior_mean) / (prior_variance * self.own_precision)

    def _shrunk(self, values: np.ndarray, weight: np.ndarray, level: np.ndarray) -> np.ndarray:
        """Each level's weighted mean, shrunk toward zero by its prior, and then centred."""
        by_parameter = zip(values.T, weight.T, self._data["effect_scale"], strict=True)
        effects = np.column_stack(
            [
                np.bincount(level, w * x) / (np.bincount(level, w) + scale**-2)
                for x, w, scale in by_parameter
            ]
        )
        return effects - effects.mean(axis=0)
