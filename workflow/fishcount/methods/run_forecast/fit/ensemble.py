"""The models mixed by their earlier scores, and the rivers added up."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import stats
from scipy.special import expit, ndtr, ndtri, softmax, stdtr, stdtrit

from fishcount.core.names import AVERAGE
from fishcount.errors import FishcountError
from fishcount.inference.forecasts import Forecast
from fishcount.methods.run_forecast.clean.history import (
    History,
    fading_correlation,
    fading_sum,
    lagged,
)
from fishcount.methods.run_forecast.fit import members, subsets
from fishcount.methods.run_forecast.fit.drift import StudentT
from fishcount.methods.run_forecast.fit.members import Member, as_forecast, paired_normals
from fishcount.methods.run_forecast.fit.predictors import View, generations, views
from fishcount.methods.run_forecast.fit.rules import simple_rules
from fishcount.methods.run_forecast.settings import Model, Predictor, Settings

SCORE_MEMORY = 0.95
OWN_SCORE, SCORE_ELSEWHERE = 0.25, 0.35
"""What a river's own scores count for, and the mean of the other rivers'."""
CHALLENGE_SCORE = 0.5
"""What a model of subsets' lead over the mixture of the others counts for."""
RIVER_CORRELATION, RIVER_CORRELATION_YEARS = 0.35, 4
"""The prior for the errors of two rivers in one year, and its worth."""
DRAWS = 4000


@dataclass(frozen=True)
class Ensemble:
    """The mixture of the models and the simple rules, for every year and river.

    `year`, `river` and `age` are positions in the history's arrays.
    """

    history: History
    members: dict[str, Member]
    """The models that forecast each age."""
    rules: dict[str, StudentT]
    cycles: np.ndarray
    """(year, river): the steps in a generation."""
    mixed: dict[str, StudentT]
    """The log runs of the models, and of the rules if they are in the average."""
    weights: np.ndarray
    """(mixed, year, river)"""
    predictors: list[Predictor]
    seed: int
    averaged: dict[str, subsets.Averaged] = field(default_factory=dict)
    """The models of the whole run, which average over subsets of the covariates."""

    @classmethod
    def of(cls, history: History, settings: Settings) -> "Ensemble":
        splits = views(history, settings)
        models = {name: m for name, m in settings.models.items() if _can_fit(m, splits[0])}
        if not models:
            raise FishcountError(
                "Every one of the `models` needs ages or covariates that these data lack. Leave "
                "`models` out, or give one the predictor `last_year`."
            )
        seed = settings.sampler.seed
        fitted = {name: members.fit(splits, m, seed) for name, m in models.items() if not m.subsets}
        averaged = _over_subsets(history, settings, models, fitted)
        whole = {name: own.run for name, own in averaged.items()}
        cycles = generations(history, settings.generation)
        rules = simple_rules(history.runs, cycles)
        mixed = {name: member.run for name, member in fitted.items()}
        if settings.weighting == "equal":
            mixed |= whole
            weights = np.full((len(mixed), *history.runs.shape), 1 / len(mixed))
        else:
            if not fitted:  # there are no others to challenge
                mixed, whole = whole, {}
            prior = np.array([models[name].prior_weight for name in mixed])
            odds = {name: models[name].prior_weight / prior.sum() for name in whole}
            if share := settings.simple_rule_weight:
                mixed |= rules
                prior = np.append(
                    prior / prior.sum() * (1 - share), [share / len(rules)] * len(rules)
                )
            weights = _weights(history, list(mixed.values()), prior)
            for name, run in whole.items():
                weights = _challenged(history, list(mixed.values()), weights, run, odds[name])
                mixed[name] = run
        known = list(splits[0].signals)
        return cls(history, fitted, rules, cycles, mixed, weights, known, seed, averaged)

    @property
    def models(self) -> list[str]:
        return [name for name in self.mixed if name not in self.rules]

    def runs(self, year: int, river: int) -> dict[str, Forecast]:
        """The forecast of each model, the average and each rule."""
        names = [*self.models, AVERAGE, *self.rules]
        return {name: self.run(name, year, river) for name in names}

    def totals(self, year: int) -> dict[str, Forecast]:
        """As `runs`, for the sum of the forecast rivers. The simple rules use that sum alone."""
        rivers = self.history.is_forecast[year]
        sums = self.history.runs[: year + 1, rivers].sum(axis=1, keepdims=True)
        cycle = np.bincount(self.cycles[year, rivers]).argmax()
        found = {name: self.total(name, year) for name in [*self.models, AVERAGE]}
        for name, rule in simple_rules(sums, np.full(sums.shape, cycle)).items():
            if np.isfinite(rule.scale[year, 0]):
                found[name] = as_forecast(rule, (year, 0))
        return found

    def run(self, model: str, year: int, river: int) -> Forecast:
        if model != AVERAGE:
            return as_forecast((self.mixed | self.rules)[model], (year, river))
        parts = {name: self.run(name, year, river) for name in self.mixed}
        return Forecast.mixture(parts, self.weights_at(year, river))

    def weights_at(self, year: int, river: int) -> dict[str, float]:
        return dict(zip(self.mixed, self.weights[:, year, river].tolist(), strict=True))

    def total(self, model: str, year: int) -> Forecast:
        """The sum of the rivers that are forecast, whose errors are partly shared."""
        rivers = np.flatnonzero(self.history.is_forecast[year]).tolist()
        if len(rivers) == 1:
            return self.run(model, year, rivers[0])
        share = self.correlation[year]
        shared = np.sqrt(share) * paired_normals(DRAWS, self.seed, "all rivers")
        totals = np.zeros(DRAWS)
        for river in rivers:
            own = paired_normals(DRAWS, self.seed, "river", self.history.rivers[river])
            totals += quantiles(self.run(model, year, river), shared + np.sqrt(1 - share) * own)
        # A log-t through the draws' median and 90% range has a density in the tails too.
        low, centre, high = np.log(np.quantile(totals, [0.05, 0.5, 0.95]))
        freedom = next(iter(self.mixed.values())).freedom[year, rivers].mean()
        scale = (high - low) / 2 / stdtrit(freedom, 0.95)
        return as_forecast(StudentT(centre, scale, freedom), ())

    @cached_property
    def surprises(self) -> np.ndarray:
        """Each run's normal score within its forecast, as (year, river). A high run is positive."""
        centre, scale, freedom = np.stack(list(self.mixed.values()), axis=1)
        below = stdtr(freedom, (np.log(self.history.runs) - centre) / scale)
        return ndtri(np.clip((self.weights * below).sum(axis=0), 1e-9, 1 - 1e-9))

    @cached_property
    def correlation(self) -> np.ndarray:
        """For each year, the correlation between rivers' surprises in the years before."""
        alike = np.ones(self.surprises.shape)
        return fading_correlation(self.surprises, alike, RIVER_CORRELATION, RIVER_CORRELATION_YEARS)


def _can_fit(model: Model, view: View) -> bool:
    if model.needs_covariates:
        return bool(view.covariates)
    if "spawners" in model.slopes:
        return "spawners" in view.signals
    return not model.slopes or bool(view.signals.keys() & model.slopes)


def _over_subsets(
    history: History, settings: Settings, models: dict[str, Model], fitted: dict[str, Member]
) -> dict[str, subsets.Averaged]:
    """The forecasts of the models that average over subsets of the covariates."""
    chosen = {name: model for name, model in models.items() if model.subsets}
    if not chosen:
        return {}
    plain = [own.run.centre for name, own in fitted.items() if not models[name].covariates]
    from_ages = np.mean(plain, axis=0) if history.has_ages and plain else None
    (totals,) = views(history.without_ages(), settings)
    return {name: subsets.fit(totals, model, from_ages) for name, model in chosen.items()}


def quantiles(forecast: Forecast, normals: np.ndarray) -> np.ndarray:
    """The forecast's quantiles at the probabilities of these standard normal values."""
    reach = 5 * forecast.log_sd
    grid = np.linspace(min(forecast.log_median - reach), max(forecast.log_median + reach), 200)
    below = ndtr((grid[:, None] - forecast.log_median) / forecast.log_sd) @ forecast.weight
    return np.exp(np.interp(normals, ndtri(np.clip(below, 1e-12, 1 - 1e-12)), grid))


def even_draws(forecast: Forecast) -> np.ndarray:
    return quantiles(forecast, ndtri((np.arange(DRAWS) + 0.5) / DRAWS))


def _log_scores(history: History, forecasts: list[StudentT]) -> np.ndarray:
    centre, scale, freedom = np.stack(forecasts, axis=1)
    return stats.t.logpdf(np.log(history.runs), freedom, centre, scale)


def _challenged(
    history: History, mixed: list[StudentT], weights: np.ndarray, new: StudentT, odds: float
) -> np.ndarray:
    """The weights with one more forecast, which competes with the mixture of all the others.

    The others mostly repeat each other, so as one among them it could never outweigh them.
    """
    scores = _log_scores(history, [*mixed, new])
    lead = scores[-1] - np.log((weights * np.exp(scores[:-1])).sum(axis=0))
    merit = CHALLENGE_SCORE * np.nan_to_num(lagged(fading_sum(lead, SCORE_MEMORY), 1))
    share = expit(np.log(odds) + merit)
    return np.concatenate([weights * (1 - share), [share]])


def _weights(history: History, forecasts: list[StudentT], prior: np.ndarray) -> np.ndarray:
    scores = _log_scores(history, forecasts)
    # The rules can begin before there are ages, and only years that all forecast compare them.
    scores[:, np.isnan(scores).any(axis=0)] = np.nan
    own = np.nan_to_num([lagged(fading_sum(each, SCORE_MEMORY), 1) for each in scores])
    scored = lagged(np.isfinite(scores[0]).cumsum(axis=0), 1) > 0
    others = np.maximum(scored.sum(axis=1, keepdims=True) - scored, 1)
    elsewhere = (own.sum(axis=2, keepdims=True) - own) / others
    merit = OWN_SCORE * own + SCORE_ELSEWHERE * elsewhere
    # Squared, so that a small lead, which is mostly luck, moves little weight.
    shortfall = (merit.max(axis=0) - merit) ** 2
    return softmax(np.log(prior)[:, None, None] - shortfall, axis=0)
