"""The models mixed by their earlier scores, and the rivers added up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri, softmax, stdtr, stdtrit

from fishcount.core.names import AVERAGE
from fishcount.errors import FishcountError
from fishcount.inference.forecasts import Forecast
from fishcount.methods.run_forecast.clean.history import (
    History,
    fading_correlation,
    fading_sum,
    lagged,
)
from fishcount.methods.run_forecast.fit import members
from fishcount.methods.run_forecast.fit.drift import StudentT
from fishcount.methods.run_forecast.fit.members import Member, as_forecast, paired_normals
from fishcount.methods.run_forecast.fit.predictors import generations, views
from fishcount.methods.run_forecast.fit.rules import simple_rules
from fishcount.methods.run_forecast.settings import Predictor, Settings

SCORE_MEMORY = 0.95
OWN_SCORE, SCORE_ELSEWHERE = 0.25, 0.35
"""What a river's own scores count for, and the mean of the other rivers'."""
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
    rules: dict[str, StudentT]
    cycles: np.ndarray
    """(year, river): the steps in a generation."""
    mixed: dict[str, StudentT]
    """The log runs of the models, and of the rules if they are in the average."""
    weights: np.ndarray
    """(mixed, year, river)"""
    predictors: list[Predictor]
    seed: int

    @classmethod
    def of(cls, history: History, settings: Settings) -> "Ensemble":
        splits = views(history, settings)
        _, known, covariates = splits[0]
        fitted = {
            name: members.fit(splits, model, settings.sampler.seed)
            for name, model in settings.models.items()
            if (covariates if model.covariates else not model.slopes or known.keys() & model.slopes)
        }
        if not fitted:
            raise FishcountError(
                "Every one of the `models` needs ages or covariates that these data lack. Leave "
                "`models` out, or give one the predictor `last_year`."
            )
        cycles = generations(history, settings.generation)
        rules = simple_rules(history.runs, cycles)
        mixed = {name: member.run for name, member in fitted.items()}
        if settings.weighting == "equal":
            weights = np.full((len(mixed), *history.runs.shape), 1 / len(mixed))
        else:
            prior = np.array([settings.models[name].prior_weight for name in fitted])
            if share := settings.simple_rule_weight:
                mixed |= rules
                prior = np.append(
                    prior / prior.sum() * (1 - share), [share / len(rules)] * len(rules)
                )
            weights = _weights(history, list(mixed.values()), prior)
        return cls(
            history, fitted, rules, cycles, mixed, weights, list(known), settings.sampler.seed
        )

    def runs(self, year: int, river: int) -> dict[str, Forecast]:
        """The forecast of each model, the average and each rule."""
        names = [*self.members, AVERAGE, *self.rules]
        return {name: self.run(name, year, river) for name in names}

    def totals(self, year: int) -> dict[str, Forecast]:
        """As `runs`, for the sum of the forecast rivers. The simple rules use that sum alone."""
        rivers = self.history.is_forecast[year]
        sums = self.history.runs[: year + 1, rivers].sum(axis=1, keepdims=True)
        cycle = np.bincount(self.cycles[year, rivers]).argmax()
        found = {name: self.total(name, year) for name in [*self.members, AVERAGE]}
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
        freedom = next(iter(self.members.values())).run.freedom[year, rivers].mean()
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


def quantiles(forecast: Forecast, normals: np.ndarray) -> np.ndarray:
    """The forecast's quantiles at the probabilities of these standard normal values."""
    reach = 5 * forecast.log_sd
    grid = np.linspace(min(forecast.log_median - reach), max(forecast.log_median + reach), 200)
    below = ndtr((grid[:, None] - forecast.log_median) / forecast.log_sd) @ forecast.weight
    return np.exp(np.interp(normals, ndtri(np.clip(below, 1e-12, 1 - 1e-12)), grid))


def even_draws(forecast: Forecast) -> np.ndarray:
    return quantiles(forecast, ndtri((np.arange(DRAWS) + 0.5) / DRAWS))


def _weights(history: History, forecasts: list[StudentT], prior: np.ndarray) -> np.ndarray:
    centre, scale, freedom = np.stack(forecasts, axis=1)
    scores = stats.t.logpdf(np.log(history.runs), freedom, centre, scale)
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
