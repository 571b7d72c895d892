"""Weights, Bayesian and classical estimates, checks and warnings for a closed population."""

import numpy as np
from scipy.special import expit

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage, compare_fits
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import (
    Cell,
    Draws,
    Estimate,
    estimate_row,
    mix,
    spread_evenly,
)
from fishcount.methods.interface import Analysis, Period, Row
from fishcount.methods.mark_recapture.clean.closed.area import hectares
from fishcount.methods.mark_recapture.clean.closed.samples import FEW_RECAPTURES, Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.compare.cautions import REPLICATES, stops_counting, with_signs
from fishcount.methods.mark_recapture.compare.closed import checks
from fishcount.methods.mark_recapture.compare.closed.classical import classical_rows, lower_limit
from fishcount.methods.mark_recapture.compare.closed.quantities import (
    mean_capture,
    population,
    quantities,
    with_density,
)
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted, listed, number, whole
from fishcount.study.slips import thin_stratum

_DRAWS_OVER_NODES = 500


def analyse(settings: Settings, period: Period, fits: list[Fit]) -> Analysis[Details]:
    analysis, area = _of_abundance(settings, period, fits), hectares(period.data)
    return with_density(analysis, area) if area else analysis


def _of_abundance(settings: Settings, period: Period, fits: list[Fit]) -> Analysis[Details]:
    samples = Samples.from_tables(period.data)
    classical, tables = classical_rows(samples, settings.mark_loss), {"working": _working(samples)}
    if not fits:
        warning = Caution(
            "no_recaptures",
            "No marked fish was recaptured, so the data set no upper limit to the population and "
            "no model was fitted. Mark or catch more fish.",
        )
        rows = [*_lower_limits(settings, samples), *classical]
        return Analysis(rows, [], [warning], {"weights": {}, "recaptures": {}}, tables)

    compared = [fit for fit in fits if fit.spec.model in settings.models]
    comparison = compare_fits(compared, settings.weighting)
    details: Details = {"weights": comparison.weights, "recaptures": {}}
    checker = _Checker(settings, samples, period)
    draws, shared, found = {}, {}, []
    for fit in fits:
        name = fit.spec.model
        rng = rng_for(settings.sampler.seed, fit.spec.id, "analysis")
        size, capture = population(samples, fit.posterior, rng), mean_capture(fit.posterior)
        shared[name] = quantities(samples, size, capture, settings.mark_loss, rng)
        spread = {Cell("heterogeneity_sd"): v for k, v in fit.posterior.items() if k == "fish_sd"}
        draws[name] = shared[name] | spread
        found += checker.of(fit, size, capture, details, rng)
    models = ModelAverage(draws, comparison.weights, shared)
    rows = [*models.estimates(lambda *_: _notes(samples)), *classical]
    warnings = [
        *_recording_warnings(samples),
        *_prior_warnings(samples, compared, models.mixed, comparison.weights),
        *_loss_warnings(settings),
    ]
    analysis = Analysis(rows, comparison.rows, warnings, details, tables, found, models.mixed)
    return with_signs(analysis, (checks.SPAN, checks.REPEATS, checks.TIMING))


class _Checker:
    """Holds the checks of the histories, which are the same for every model."""

    def __init__(self, settings: Settings, samples: Samples, period: Period) -> None:
        self._settings, self._samples = settings, samples
        self._span: list[Check] = []
        self._repeats: list[Check] = []
        if "histories" in period.data:
            self._histories = Histories.from_frame(period.data["histories"])
            if samples.can_test_closure:
                rng = rng_for(settings.sampler.seed, "histories")
                loss = settings.mark_loss.mean if settings.mark_loss else 0
                self._span = [checks.span_check(self._histories, rng)]
                self._repeats = [checks.repeats_check(samples, self._histories, loss, rng)]

    def of(
        self,
        fit: Fit,
        size: np.ndarray,
        capture: np.ndarray,
        details: Details,
        rng: np.random.Generator,
    ) -> list[Check]:
        name, samples, found = fit.spec.model, self._samples, list(self._span)
        model = self._settings.fitted_models[name]
        size, capture = (spread_evenly(np.concatenate(v), REPLICATES) for v in (size, capture))
        if model.heterogeneity:
            logit, sd = (
                spread_evenly(fit.flat(v), _DRAWS_OVER_NODES) for v in ("logit_capture", "fish_sd")
            )
            found.append(checks.frequency_check(name, samples, self._histories, logit, sd, rng))
        else:
            own, details["recaptures"][name] = checks.recapture_checks(name, samples, size, rng)
            found += [*self._repeats, *own]
        # Varying capture matches the catches by design, but the verdict must weigh every model.
        if model.capture == "constant" or not found:
            found.append(checks.catch_check(name, samples, size, capture, rng))
        return [{**check, "model": name} for check in found]


def _working(samples: Samples) -> list[Row]:
    """The counts behind the classical estimates."""
    frame = samples.to_frame().assign(marked_at_large=samples.marked.ravel())
    columns = ["stratum", "occasion", "marked_at_large", "caught", "recaptured", "released"]
    return frame[columns].to_dict("records")


def _lower_limits(settings: Settings, samples: Samples) -> list[Estimate]:
    strata = enumerate(samples.strata)
    limits = {name: lower_limit(samples, i, settings.mark_loss) for i, name in strata}
    if samples.is_stratified:
        limits[samples.whole] = lower_limit(samples.pooled(), 0, settings.mark_loss)
    note = "No marked fish was recaptured, so there is only a lower limit."
    return [estimate_row(AVERAGE, Cell("abundance", g), note, low=low) for g, low in limits.items()]


def _notes(samples: Samples) -> dict[Cell, str]:
    recaptures, total = samples.recaptures_by_group, samples.recaptured.sum()
    return {
        Cell("abundance", group): f"From {counted(own, 'recapture')}: it leans on "
        + ("the prior." if own == total else "the other strata.")
        + (" Use the median, as the mean and sd are unstable." if total < FEW_RECAPTURES else "")
        for group, own in recaptures.items()
        if own < FEW_RECAPTURES
    }


def _recording_warnings(samples: Samples) -> list[Caution]:
    unmarked, marked = samples.unmarked.sum(axis=0), samples.recaptured.sum(axis=0)
    none_later = not unmarked[1:].any() and marked.sum() >= FEW_RECAPTURES
    if not (none_later or stops_counting(unmarked, marked)):
        return []
    return [
        Caution(
            "unmarked_unrecorded",
            "A later sample has hardly any unmarked fish, so nearly every fish seems to be "
            "marked. If unmarked fish were caught but not recorded, the estimate is far too low: "
            "add them to the catch.",
        )
    ]


def _prior_warnings(
    samples: Samples, fits: list[Fit], mixed: Draws, weights: dict[str, float]
) -> list[Caution]:
    recaptures, size = samples.recaptured.sum(axis=1), mixed[Cell("abundance", samples.whole)]
    if (total := recaptures.sum()) < FEW_RECAPTURES:
        typical = mix({fit.spec.model: fit.flat("typical_logit_capture") for fit in fits}, weights)
        low, high = (_weighted_median(size, expit(typical) ** power) for power in (0.5, -0.5))
        return [
            Caution(
                "few_recaptures",
                f"The estimate rests on only {counted(total, 'recapture')}, too few to mean much: "
                f"use the interval, not the single figure. The prior is {0.5 / (total + 0.5):.0%} "
                f"of the evidence. With that doubled the estimate would be about {_roughly(low)}, "
                f"and with none about {_roughly(high)}.",
            )
        ]
    fish = [np.median(mixed[Cell("abundance", name)]) for name in samples.strata]
    if dominant := thin_stratum(samples.strata, recaptures, fish):
        return dominant
    thin = [name for name, own in zip(samples.strata, recaptures, strict=True) if own < 2]
    share = np.median(sum(mixed[Cell("abundance", name)] for name in thin) / size)
    if share < 0.25:
        return []
    return [
        Caution(
            "thin_strata",
            f"About {share:.0%} of the total is in {listed(thin)}, with one recapture or none. "
            "That part assumes that those fish are about as easy to catch as the others. If they "
            "are harder, as small fish often are, the total is too low.",
        )
    ]


def _roughly(fish: float) -> str:
    return whole(fish) if fish < 100 else number(fish, 2)


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return values[order][np.searchsorted(below, below[-1] / 2)]


def _loss_warnings(settings: Settings) -> list[Caution]:
    if not (settings.has_heterogeneity and settings.mark_loss and settings.mark_loss.mean > 0.05):
        return []
    return [
        Caution(
            "mark_loss_with_heterogeneity",
            "A fish that loses its mark looks like one that is hard to catch. Even after the "
            "correction, a model with heterogeneity is probably too high.",
        )
    ]
