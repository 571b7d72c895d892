"""A quick penalised fit of every curve, which gives the sampler its coordinates and its start.

Nothing here changes the posterior: a poor rough fit only makes sampling slower.
"""

from typing import Any, TypedDict

import numpy as np
from scipy.special import erfcx

from fishcount.methods.spawner_counts.clean.coverage import CHANCE_FISH
from fishcount.methods.spawner_counts.fit import curves
from fishcount.methods.spawner_counts.fit.fitting import root_scale

_ROUNDS = 60
_DAMPING = 0.4
_TAIL_POWER = 0.5
_MISFIT_SHARES = np.geomspace(0.002, 1, 12)


class Scales(TypedDict):
    """Starting values of the scale parameters."""

    count_error: float
    own_sd: np.ndarray


def rough_fit(data: dict[str, Any], centres: np.ndarray) -> tuple[dict[str, Any], Scales]:
    """The rest of Stan's data, and where to start."""
    fit = _Fit(data, centres)
    for _ in range(_ROUNDS):
        fit.improve_curves()
        if data["pooled"]:
            fit.improve_effects()
    return fit.coordinates(), Scales(count_error=fit.error, own_sd=fit.own_sd)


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
        self.misfit_share = 0.5
        self.exact = data["count"] >= data["root_errors"] * data["few"][self.curve]
        self.theta = self.expected.copy()
        if data["P"] > 1:
            self.theta[:, 0] = centres
        self.log_peak = np.full(data["K"], np.log(0.1))
        np.maximum.at(self.log_peak, self.curve, np.log(data["count"] + 0.1))

    def improve_curves(self) -> None:
        data = self.data
        height = self._height(self.theta)
        nudges = 1e-5 * np.eye(data["P"])
        slopes = [(self._height(self.theta + nudge) - height) / 1e-5 for nudge in nudges]
        gradient = np.column_stack([np.ones_like(height), *slopes])
        mean = np.exp(self.log_peak[self.curve] + height)
        residual, self.weight = self._residual_and_weight(mean, height)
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
        leverage = np.einsum("ni,nij,nj->n", scaled, covariance[self.curve], scaled)
        misfit = (residual**2 + leverage)[self.exact].sum()
        misfit += (data["error_median"] / self.error) ** 2
        self.error *= (misfit / (self.exact.sum() + 1)) ** 0.35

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
        anchored = (data["largest"] > data["root_errors"] * CHANCE_FISH).astype(float)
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
            "rough_error": self.error,
            "error_share": self._error_share(),
            "rough_run": run + np.logaddexp.reduce(share),
            "rough_share": _before_sum_to_zero(share - share.mean()),
        }

    def _residual_and_weight(
        self, mean: np.ndarray, height: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each count's misfit in standard deviations, and its information on the log mean."""
        count = self.data["count"]
        if self.data["root_errors"]:
            largest = self.data["largest"][self.curve]
            centre, sd = root_scale(mean, self.error, self.misfit_share, largest)
            misfit = np.sqrt(np.maximum(count, self.data["few"][self.curve])) - centre
            self._improve_misfit_share(misfit, mean, largest)
            z = np.clip(misfit / sd, -4, 6)
            weight = (centre * (1 - 0.5 * mean / (mean + sd**2)) / sd) ** 2
            # A small count says only that z was not passed, which pulls by the inverse Mills ratio.
            pull = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
            residual = np.where(self.exact, z.clip(max=4), -np.sqrt(pull / (pull + z)))
            return residual, weight * np.where(self.exact, 1, pull * (pull + z))
        if self.data["normal_errors"]:
            variance = np.full_like(mean, self.error**2)
        else:
            variance = mean + (self.error * mean) ** 2 * np.exp(-_TAIL_POWER * height)
        return np.clip((count - mean) / np.sqrt(variance), -4, 4), mean**2 / variance

    def _improve_misfit_share(
        self, misfit: np.ndarray, mean: np.ndarray, largest: np.ndarray
    ) -> None:
        seen = self.exact
        sd = root_scale(mean[seen], self.error, _MISFIT_SHARES[:, None], largest[seen])[1]
        # Residuals of fitted curves are too small, so only their pattern is compared.
        spread = np.sqrt((((misfit[seen] / sd) ** 2).sum(axis=1) + 1) / (seen.sum() + 1))
        cost = np.log(sd).sum(axis=1) + seen.sum() * np.log(spread)
        chance = np.exp(cost.min() - cost) * np.gradient(_MISFIT_SHARES)
        self.misfit_share = float(np.average(_MISFIT_SHARES, weights=chance))

    def _error_share(self) -> np.ndarray:
        """The rest of a run's noise is Poisson's, or its prior's where counts say little."""
        if self.data["normal_errors"]:
            return np.zeros(self.data["K"])
        scatter = self.error**2 * self.data["largest"]
        return 0.9 * scatter / (scatter + 2)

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
