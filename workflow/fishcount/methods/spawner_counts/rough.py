"""A quick penalised fit of every curve, which gives the sampler its coordinates and its start.

Nothing here changes the posterior: a poor rough fit only makes sampling slower.
"""

from typing import Any

import numpy as np

from fishcount.methods.spawner_counts import curves

_ROUNDS = 60
_DAMPING = 0.4
_TAIL_POWER = 0.5


def rough_fit(data: dict[str, Any], centres: np.ndarray) -> tuple[dict[str, Any], dict[str, Any]]:
    """The rest of Stan's data, and starting values of the scale parameters."""
    fit = _Fit(data, centres)
    for _ in range(_ROUNDS):
        fit.improve_curves()
        if data["pooled"]:
            fit.improve_effects()
    return fit.coordinates(), fit.scales()


class _Fit:
    """Fisher scoring on each curve's (log peak, theta), alternating with EM on the effects."""

    def __init__(self, data: dict[str, Any], centres: np.ndarray) -> None:
        self.data = data
        self.curve, self.river, self.year = (data[key] - 1 for key in ("curve", "river", "year"))
        self.expected = np.tile(data["theta_mean"], (data["K"], 1))
        self.background = np.array(data["theta_mean"])
        self.by_river, self.by_year = (np.zeros((data[n], data["P"])) for n in "RY")
        self.own_sd = np.array(data["effect_scale" if data["pooled"] else "theta_sd"])
        self.error = data["error_median"]
        self.theta = self.expected.copy()
        if data["P"] == 2:
            self.theta[:, 0] = centres
        self.log_peak = np.full(data["K"], np.log(0.1))
        np.maximum.at(self.log_peak, self.curve, np.log(data["count"] + 0.1))

    def improve_curves(self) -> None:
        data, count = self.data, self.data["count"]
        height = self._height(self.theta)
        nudges = 1e-5 * np.eye(data["P"])
        slopes = [(self._height(self.theta + nudge) - height) / 1e-5 for nudge in nudges]
        gradient = np.column_stack([np.ones_like(height), *slopes])
        mean = np.exp(self.log_peak[self.curve] + height)
        if data["normal_errors"]:
            variance = np.full_like(mean, self.error**2)
        else:
            variance = mean + (self.error * mean) ** 2 * np.exp(-_TAIL_POWER * height)
        residual = np.clip((count - mean) / np.sqrt(variance), -4, 4)
        self.weight = mean**2 / variance
        scaled = gradient * np.sqrt(self.weight)[:, None]

        self.prior_variance = self.own_sd**2 + data["pooled"] * np.outer(
            data["unseen"], np.square(data["unseen_sd"])
        )
        prior_precision = 1 / np.c_[np.full(data["K"], data["size_sd"] ** 2), self.prior_variance]
        log_size = self.log_peak + curves.log_width(self.theta, data["season"])
        score = prior_precision * np.c_[data["size_mean"] - log_size, self.expected - self.theta]
        information = prior_precision[:, :, None] * np.eye(1 + data["P"])
        np.add.at(score, self.curve, scaled * residual[:, None])
        np.add.at(information, self.curve, scaled[:, :, None] * scaled[:, None, :])
        covariance = np.linalg.inv(information)
        step = np.einsum("kij,kj->ki", covariance, score)
        self._take_out_prior(self.theta + step[:, 1:], np.einsum("kii->ki", covariance)[:, 1:])

        step *= _DAMPING
        longest = np.r_[1.0, 0.3 * np.array(data["theta_sd"])]
        step /= np.maximum(1, abs(step / longest).max(axis=1, keepdims=True))
        self.log_peak, self.theta = self.log_peak + step[:, 0], self.theta + step[:, 1:]
        leverage = np.einsum("ni,nij,nj->", scaled, covariance[self.curve], scaled)
        misfit = residual @ residual + leverage + (data["error_median"] / self.error) ** 2
        self.error *= np.sqrt(misfit / (len(count) + 1))

    def improve_effects(self) -> None:
        data = self.data
        estimate, precision = self.estimate, self.precision
        weight = precision / (1 + precision * self.prior_variance)
        if min(data["R"], data["Y"]) > 1:
            left = estimate - self.background
            self.by_river = self._effects(left - self.by_year[self.year], weight, self.river)
            self.by_year = self._effects(left - self.by_river[self.river], weight, self.year)
        effects = self.by_river[self.river] + self.by_year[self.year]
        prior = 1 / np.square(data["theta_sd"])
        self.background = (
            (weight * (estimate - effects)).sum(axis=0) + prior * data["theta_mean"]
        ) / (weight.sum(axis=0) + prior)
        self.expected = self.background + effects
        squares = ((self.theta - self.expected) ** 2 + self.variance) / self.prior_variance
        squares = self.own_sd**2 * squares.sum(axis=0) + np.square(data["effect_scale"]) / 4
        self.own_sd = np.sqrt(squares / (data["K"] + 1))

    def coordinates(self) -> dict[str, Any]:
        data = self.data
        weight = self.weight + 1e-12
        information = np.bincount(self.curve, weight)
        middle = np.bincount(self.curve, weight * data["day"]) / information
        reach = np.bincount(self.curve, weight * (data["day"] - middle[self.curve]) ** 2)
        anchor = middle + np.outer([-1, 1], np.sqrt(reach / information))
        anchor = np.clip(anchor, data["day"].min(), data["day"].max())
        anchored = (np.bincount(self.curve, data["count"]) > 0).astype(float)
        height = curves.log_height(anchor, self.theta, data["season"]).mean(axis=0)
        log_size = self.log_peak + curves.log_width(self.theta, data["season"])
        run, share = np.zeros(data["Y"]), np.zeros(data["R"])
        trust = 1.01 - data["unseen"]
        for _ in range(_ROUNDS):
            run = _means(log_size - share[self.river], trust, self.year)
            share = _means(log_size - run[self.year], trust, self.river)
        return {
            "rough_theta": self.estimate,
            "rough_precision": self.precision,
            "rough_background": self.background,
            "rough_river": _before_sum_to_zero(self.by_river),
            "rough_year": _before_sum_to_zero(self.by_year),
            "anchor": anchor,
            "anchored": anchored,
            "rough_level": self.log_peak + anchored * height,
            "level_sd": (information + data["size_sd"] ** -2) ** -0.5,
            "rough_run": run + np.logaddexp.reduce(share),
            "rough_share": _before_sum_to_zero(share - share.mean()),
        }

    def scales(self) -> dict[str, Any]:
        return {"count_error": self.error, "own_sd": self.own_sd}

    def _height(self, theta: np.ndarray) -> np.ndarray:
        height = curves.log_height(self.data["day"], theta[self.curve], self.data["season"])
        return np.maximum(height, curves.LOG_HEIGHT_FLOOR)

    def _take_out_prior(self, mode: np.ndarray, variance: np.ndarray) -> None:
        """What each curve's own counts say of theta, as an estimate with a precision."""
        self.variance = variance
        self.precision = np.maximum(1 / variance - 1 / self.prior_variance, 0)
        self.precision += 1e-3 / self.prior_variance
        self.estimate = mode + (mode - self.expected) / (self.prior_variance * self.precision)

    def _effects(self, left: np.ndarray, weight: np.ndarray, level: np.ndarray) -> np.ndarray:
        effects = np.column_stack(
            [
                np.bincount(level, w * x) / (np.bincount(level, w) + scale**-2)
                for x, w, scale in zip(left.T, weight.T, self.data["effect_scale"], strict=True)
            ]
        )
        return effects - effects.mean(axis=0)


def _means(values: np.ndarray, weight: np.ndarray, level: np.ndarray) -> np.ndarray:
    return np.bincount(level, weight * values) / np.bincount(level, weight)


def _before_sum_to_zero(effects: np.ndarray) -> np.ndarray:
    """The inverse of Stan's `sum_to_zero`, in all rows but the last."""
    return effects - effects[-1] / (np.sqrt(len(effects)) + 1)
