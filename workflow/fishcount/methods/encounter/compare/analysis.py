"""One year of an encounter study: weights, estimates, the change since last year, and checks."""

import numpy as np

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage
from fishcount.inference.comparison import Comparison, compare_models
from fishcount.inference.fit import Fit
from fishcount.inference.predictive import Check
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws, Estimate, estimate_row
from fishcount.methods.encounter.compare import change, checks, quantities
from fishcount.methods.encounter.compare.details import Change, Details
from fishcount.methods.encounter.fit.extra import extra_of
from fishcount.methods.encounter.fit.fitting import capture_log_likelihood
from fishcount.methods.encounter.settings import Settings, baseline_name
from fishcount.methods.interface import Analysis, Period
from fishcount.report.numbers import listed


def analyse(
    settings: Settings, period: Period, fits: list[Fit], previous: Details | None
) -> Analysis[Details]:
    events, year = period.data["events"], period.year
    on_captures = any(_is_binary(fit) for fit in fits)
    comparison = _compare(settings, fits, on_captures, year)
    rows, mixed, log_rates = _estimates(settings, period, fits, comparison.weights, previous)
    tally = change.tally(settings, events, fits, comparison.weights)
    for name, baseline in _fitted_as_baseline(settings, comparison.weights).items():
        rows += [{**row, "model": name} for row in rows if row["model"] == baseline]
        tally["models"][name] = tally["models"][baseline]

    details: Details = {
        "year": year,
        "years": sorted(set(events["year"])),
        "segments": extra_of(fits[0].spec)["segments"],
        "weights": comparison.weights,
        "on_captures": on_captures,
        "events": len(events),
        "scored_events": int(events["scored"].sum()),
        "caught": int(events["count"].sum()),
        "exposure": float(events["effort"].sum() * settings.effective_fraction),
        "sampled": events[["segment", "season"]].drop_duplicates().to_numpy().tolist(),
        "handoff": {},
        "tally": tally,
        "log_rates": log_rates,
    }
    found: list[Check] = []
    for fit in fits:
        rng = rng_for(settings.sampler.seed, fit.spec.id, "checks")
        found += checks.predictive_checks(fit, rng, events[events["scored"]])
        if handoff := checks.prior_and_posterior(fit, rng):
            details["handoff"][fit.spec.model] = handoff
    if previous:
        changes = change.between(settings, previous["tally"], tally)
        since = previous["year"]
        rows += [_decline(model, year, since, changes.get(model)) for model in tally["models"]]
        if changes:
            details["change"] = changes[AVERAGE]
        else:
            details["not_comparable_with"] = since
        _add_long_change(settings, details, previous)
    return Analysis(
        rows, comparison.rows, _warnings(fits, details), details, checks=found, draws=mixed
    )


def _is_binary(fit: Fit) -> bool:
    return extra_of(fit.spec)["likelihood"] == "binary"


def _compare(
    settings: Settings, fits: list[Fit], on_captures: bool, year: int | None
) -> Comparison:
    scores = {
        fit.spec.model: capture_log_likelihood(fit.spec, fit.posterior).astype(np.float32)
        if on_captures and not _is_binary(fit)
        else fit.log_likelihood
        for fit in fits
    }
    return compare_models(scores, settings.weighting, year)


def _fitted_as_baseline(settings: Settings, fitted: dict[str, float]) -> dict[str, str]:
    """Each model that was fitted as a baseline, with that baseline's name.

    With no prior to inherit, a segment model is the same as the baseline of its likelihood.
    """
    return {
        name: baseline_name(model.likelihood)
        for name, model in settings.models.items()
        if model.structure == "segment" and baseline_name(model.likelihood) in fitted
    }


def _estimates(
    settings: Settings,
    period: Period,
    fits: list[Fit],
    weights: dict[str, float],
    previous: Details | None,
) -> tuple[list[Estimate], Draws, dict[str, list[float]]]:
    """The rows of every model, the average's draws, and `Details.log_rates`."""
    events = period.data["events"]
    has_totals = period.data["units"]["effort"][0] == "km"
    shares, sampled = quantities.season_shares(settings, events), set(events["segment"])
    known = previous["log_rates"] if previous else {}
    carried = known.keys() - sampled if known.keys() & sampled else set()
    shared, draws, structures = {}, {}, {AVERAGE: ""}
    for fit in fits:
        model = fit.spec.model
        structures[model] = extra_of(fit.spec)["structure"]
        shared[model] = quantities.shared_quantities(
            settings, fit, shares, has_totals, sampled, known
        )
        # The shared cells come first, and win where a model has its own version of one.
        draws[model] = shared[model] | quantities.own_quantities(fit) | shared[model]
    models = ModelAverage(draws, weights, shared)
    mixed = models.mixed
    rows = models.estimates(
        lambda model, own: quantities.notes_for(settings, own, events, structures[model], carried)
    )

    detection = mixed.get(Cell("detection", "", period.year), 1.0)
    logs = {
        name: np.log(mixed[Cell("density", name, period.year)] * detection)
        for name in sorted(sampled | carried)
    }
    return rows, mixed, {name: [float(of.mean()), float(of.std())] for name, of in logs.items()}


def _decline(model: str, year: int | None, since: int | None, found: Change | None) -> Estimate:
    cell = Cell("decline", "", year)
    if found is None:
        return estimate_row(model, cell, f"No segment was fished in the same season in {since}.")
    note = f"The chance of being below {since}, on the same segments and seasons."
    note += " Too few fish were caught to tell." if found["too_few_fish"] else ""
    return estimate_row(model, cell, note, mean=found["decline"])


def _add_long_change(settings: Settings, details: Details, previous: Details) -> None:
    first = previous.get("first_tally", previous["tally"])
    details["first_tally"] = first = {**first, "models": {AVERAGE: first["models"][AVERAGE]}}
    if "first_tally" in previous and (long := change.between(settings, first, details["tally"])):
        details["long_change"] = long[AVERAGE]


def _warnings(fits: list[Fit], details: Details) -> list[Caution]:
    when, found = listed(details["years"]), []
    if saturated := [fit.spec.model for fit in fits if checks.is_saturated(fit)]:
        found.append(
            Caution(
                "saturated",
                f"In {when} fish were so common that catch or no catch cannot say how common. For "
                f"{listed(saturated)}, and so for the average, only the lower limits can be "
                "trusted. Use a count likelihood instead of `likelihood: binary`.",
            )
        )
    if "not_comparable_with" in details:
        found.append(
            Caution(
                "not_comparable",
                f"A difference between {details['not_comparable_with']} and {when} may be one of "
                "place or season, since no segment was fished in the same season in both. Join "
                "like months in one of the `seasons`, or group the sites in a `segment` column.",
            )
        )
    if "change" in details and details["change"]["seasons_moved"]:
        found.append(
            Caution(
                "seasons_moved",
                "Effort moved between seasons, so the yearly estimates describe different times of "
                "year. Go by the stated changes, which compare the same seasons.",
            )
        )
    return found
