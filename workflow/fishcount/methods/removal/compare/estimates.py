"""The rows of a removal analysis: of each site, of the whole, and of the change since last time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.averaging import ModelAverage
from fishcount.inference.fit import Arrays, Fit
from fishcount.inference.summaries import (
    Cell,
    Draws,
    Estimate,
    by_group,
    estimate_row,
    mix,
    spread_evenly,
    summarise,
)
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare import cautions, change, scatter
from fishcount.methods.removal.compare.details import Compared, Details, LeastDepleted
from fishcount.methods.removal.compare.draws import site_draws, thinned
from fishcount.methods.removal.fit.likelihood import extra_of
from fishcount.report.numbers import counted, listed

OVERALL = (
    *("mean_density", "sd_density", "mean_capture_probability", "sd_capture_probability"),
    *("later_pass_ratio", "index_slope", "index_phi"),
)
SITES_AT_ONCE = 100
_SCATTER_DRAWS = 300
_EARLIER_DRAWS = 1000


@dataclass
class Estimates:
    """Gathers rows a few sites at a time, so that memory does not hold every site's draws."""

    fits: dict[str, Fit]
    weights: Mapping[str, float]
    rngs: dict[str, np.random.Generator]
    year: int | None
    rows: list[Estimate] = field(default_factory=list)
    abundance: dict[str, list[np.ndarray]] = field(default_factory=dict)
    """By model, blocks of (draw, site). Only a year keeps them, for its change."""
    overall: Draws = field(default_factory=dict)
    """The average's draws, for `Analysis.draws`."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """By model, `checks.widening`."""
    totals: dict[str, np.ndarray] = field(default_factory=dict)
    widened_by: dict[str, np.ndarray] = field(default_factory=dict)
    """By model, (chain, draw) arrays of the sites' total, and of what widening did to it."""

    def widening(self, model: str) -> float:
        return self.factors.get(model, 1.0)

    @property
    def inherited(self) -> bool:
        return any(fit.spec.parent for fit in self.fits.values())

    def mixed(self, draws: Mapping[str, np.ndarray]) -> np.ndarray:
        return _mixed({m: x.reshape(-1, *x.shape[2:]) for m, x in draws.items()}, self.weights)

    def add_overall(
        self, quantity: str, draws: Mapping[str, np.ndarray], note: str = "", group: str = ""
    ) -> None:
        cell = Cell(quantity, group, self.year)
        models = ModelAverage({model: {cell: own} for model, own in draws.items()}, self.weights)
        notes = dict.fromkeys(models.draws, note)
        if len(draws) < len(self.fits):
            notes[AVERAGE] = f"From {listed(list(draws))} only. {note}".strip()
        self.rows += models.estimates(lambda model, _: {cell: notes[model]})
        self.overall |= models.mixed

    def add_sites(
        self, names: list[str], draws: Mapping[str, Arrays], notes: Mapping[str, Mapping[str, str]]
    ) -> None:
        """Add the rows of a block of sites. `notes` is by model, then by site."""
        for quantity in next(iter(draws.values())):
            by_model = {model: arrays[quantity] for model, arrays in draws.items()}
            for model, values in (by_model | {AVERAGE: self.mixed(by_model)}).items():
                if self.year is not None:
                    # These are exact draws given what the fit diagnosed, and R-hat for every
                    # site of every year would cost as much as the sampler.
                    values = values.reshape(-1, len(names))
                cells: Draws = by_group(quantity, names, values, self.year)
                for cell in [cell for cell in cells if np.isnan(cells[cell].flat[0])]:
                    self.rows.append(estimate_row(model, cell, cautions.NO_AREA))
                    del cells[cell]
                self.rows += summarise(model, cells, {c: notes[model][c.group] for c in cells})
                if model == AVERAGE and quantity != "capture_probability":
                    self.overall |= {cell: x.astype(np.float32) for cell, x in cells.items()}


def _mixed(draws: Mapping[str, np.ndarray], weights: Mapping[str, float]) -> np.ndarray:
    """The average of the models that have a quantity, even if their weights round to 0."""
    return mix(draws, {model: max(weights[model], 1e-300) for model in draws})


def add_fished_sites(estimates: Estimates, survey: Survey) -> None:
    pooled = {model: extra_of(fit.spec)["pooled"] for model, fit in estimates.fits.items()}
    pooled[AVERAGE] = sum(w for model, w in estimates.weights.items() if pooled[model]) > 0.5
    notes = {m: cautions.site_notes(survey, p, estimates.inherited) for m, p in pooled.items()}
    totals = {model: np.zeros(1) for model in estimates.fits}
    for start in range(0, len(survey.names), SITES_AT_ONCE):
        sites = range(start, min(start + SITES_AT_ONCE, len(survey.names)))
        draws = {m: site_draws(fit, estimates.rngs[m], sites) for m, fit in estimates.fits.items()}
        wider = {
            model: scatter.wider_sites(arrays, survey.caught[sites], estimates.widening(model))
            for model, arrays in draws.items()
        }
        estimates.add_sites([survey.names[site] for site in sites], wider, notes)
        for model, arrays in draws.items():
            totals[model] = totals[model] + arrays["abundance"] @ survey.weights[sites]
            if estimates.year is not None:
                block = arrays["abundance"].reshape(-1, len(sites)).astype(np.float32)
                estimates.abundance.setdefault(model, []).append(block)
    for model, total in totals.items():
        least, factor = survey.least_total, estimates.widening(model)
        estimates.widened_by[model] = scatter.ratio(total, least, factor)
        estimates.totals[model] = totals[model] = scatter.wider_count(total, least, factor)
    note = cautions.total_note(survey)
    estimates.add_overall("total_abundance", totals, note)
    densities = {model: total / survey.total_area for model, total in totals.items()}
    unit = "Per metre of stream." if survey.has_length else ""
    density_note = unit if survey.mixes_years else f"{unit} {note}".strip()
    estimates.add_overall("overall_density", densities, density_note)


def add_shared(estimates: Estimates, survey: Survey) -> None:
    shown = {
        "mean_capture_probability": survey.shows_capture,
        "sd_capture_probability": survey.shows_capture and len(survey.names) > 1,
        "sd_density": len(survey.names) > 1,
        "later_pass_ratio": survey.shows_falling,
    }
    unshown = "This is inherited." if estimates.inherited else cautions.FROM_THE_PRIOR
    for quantity in OVERALL:
        fits = {m: fit for m, fit in estimates.fits.items() if quantity in fit.posterior}
        if fits:
            note = "" if shown.get(quantity, True) else unshown
            draws = {model: _shared_draws(estimates, model, quantity) for model in fits}
            estimates.add_overall(quantity, draws, note)


def _shared_draws(estimates: Estimates, model: str, quantity: str) -> np.ndarray:
    draws = estimates.fits[model].posterior[quantity]
    if quantity in ("mean_capture_probability", "later_pass_ratio"):
        return scatter.wider_share(draws, estimates.widening(model))
    return draws * estimates.widened_by[model] if quantity == "mean_density" else draws


def add_change(
    estimates: Estimates,
    earlier_fits: Sequence[Fit],
    earlier: tuple[Survey, Details],
    later: tuple[Survey, Details],
    rng: np.random.Generator,
) -> Compared:
    year, then = estimates.year or 0, earlier_fits[0].spec.year or 0
    pairs = change.Pairs.of(earlier[0], later[0])
    caught = int(earlier[0].caught[pairs.before].sum()), int(later[0].caught[pairs.now].sum())
    compared = Compared(
        year=then, places=pairs.places, caught_before=caught[0], caught_now=caught[1]
    )
    note = f"Against {then}, at {counted(pairs.places, 'site')} fished in both years."
    reason = "No fish were caught there in either." if not any(caught) else ""
    for fish, (_, details) in zip(caught, (earlier, later), strict=True):
        if fish and details.get("capture_source") == "prior":
            reason = "In one of them nothing shows what share of the fish was caught."
    if reason:
        cells = [Cell(quantity, "", year) for quantity in ("change", "decline")]
        estimates.rows += [estimate_row(AVERAGE, cell, f"{note} {reason}") for cell in cells]
        return compared

    before = {fit.spec.model: _abundance(fit, rng) for fit in earlier_fits}
    now = {model: np.hstack(blocks) for model, blocks in estimates.abundance.items()}
    for by_model, (survey, details) in ((before, earlier), (now, later)):
        for model, factor in details.get("widening", {}).items():
            total = by_model[model].sum(axis=1, dtype=float)[None]
            by_model[model] *= scatter.ratio(total, survey.caught.sum(), factor).T
    before[AVERAGE] = _mixed(before, earlier[1]["weights"])
    now[AVERAGE] = _mixed(now, estimates.weights)
    for model in (model for model in now if model in before):
        ratio = change.change_draws(pairs, before[model], now[model], rng)
        estimates.rows += change.change_rows(model, year, ratio, note, sized=caught[0] > 0)
    if caught[0]:
        estimates.overall[Cell("change", "", year)] = ratio
    if pairs.places >= change.MIN_PLACES_FOR_WIDER and all(caught):
        wider = change.wider_draws(pairs, before[AVERAGE], now[AVERAGE], ratio, rng)
        note = f"Against {then}, in all the water of which those sites are a sample."
        estimates.rows += change.change_rows(AVERAGE, year, wider, note, prefix="wider_")
    return compared


def _abundance(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """An earlier year's abundances as (draw, site), from a subset of its draws."""
    fit = thinned(fit, _EARLIER_DRAWS)
    sites = range(fit.spec.data["sites"])
    blocks = (sites[start : start + SITES_AT_ONCE] for start in sites[::SITES_AT_ONCE])
    draws = [site_draws(fit, rng, block)["abundance"].astype(np.float32) for block in blocks]
    return np.concatenate(draws, axis=2).reshape(-1, len(sites))


def least_depleted(estimates: Estimates, survey: Survey) -> LeastDepleted | None:
    """Draws of the site whose last pass caught most beside its first."""
    usable = np.flatnonzero((survey.passes > 1) & (survey.caught > 0))
    if not len(usable):
        return None
    last = survey.counts[usable, survey.passes[usable] - 1]
    # Adding 20 keeps a site of a few fish from being chosen.
    site = int(usable[np.argmax(last / (survey.counts[usable, 0] + 20))])
    found = {}
    for model, fit in estimates.fits.items():
        draws = site_draws(fit, estimates.rngs[model], [site])
        found[model] = {
            name: spread_evenly(draws[name].ravel(), _SCATTER_DRAWS).tolist()
            for name in ("capture_probability", "density")
        }
    return {"site": site, "draws": found}
