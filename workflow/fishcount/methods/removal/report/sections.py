"""The parts of a removal report that are about one year, or about a study with no years."""

from collections.abc import Sequence

import numpy as np

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.compare import cautions
from fishcount.methods.removal.report import figures, river
from fishcount.methods.removal.report.view import View
from fishcount.methods.removal.settings import CARLE_STRUB, DELURY, LESLIE, ZIPPIN, Model
from fishcount.report.blocks import Block, Figure, KeyFigure, Section, Table
from fishcount.report.numbers import (
    MISSING,
    bracketed,
    counted,
    estimate,
    in_fish,
    in_percent,
    listed,
    whole,
)
from fishcount.report.river import CHOSEN_BY_EYE
from fishcount.report.sections import FIT_TITLE, fit_section, key_figure

_MOST_MODELS_DRAWN = 4
_MOST_SITES_OPEN = 12
_FEW_SITES = 5
_DISPUTED = 1.1
_LEARNED_WIDTH = 0.5
"""The prior's 95% interval is 0.88 wide for capture, and 0.70 for the fall after the first pass."""
ALLOWS_FOR_FALLING = "It allows for later passes catching less well"


def assumption(study: View) -> str:
    return _of_the_passes(study) + (f" {CHOSEN_BY_EYE}" if study.settings.frame else "")


def _of_the_passes(study: View) -> str:
    if disputed := _disputed_effort(study):
        return disputed
    text = (
        "every fish at a site being equally easy to catch, and none coming or leaving between "
        "passes. If some fish are much harder to catch, there are more than estimated."
    )
    if study.survey.passes.max() == 2:
        text += " With two passes at most, the catches cannot show whether that is so."
    return text


def _disputed_effort(study: View) -> str:
    """A sentence for when models with and without effort disagree.

    Falling effort and easy fishing give like catches, so the weights may not settle it.
    """
    options, average = study.results.settings.models, study.row("total_abundance")
    for model in (name for name in study.models if options[name].catchability == "effort"):
        own = study.row("total_abundance", model=model)
        if own and average and not study.is_prior and own["median"] > _DISPUTED * average["median"]:
            return (
                "passes with less effort catching about as well as the others, which the catches "
                "do not settle. If catch follows effort there are more fish, about "
                f"{fish_cell(own)}; there are more too if some fish are much harder to catch."
            )
    return ""


def capture_key(study: View) -> list[KeyFigure]:
    capture = study.row("mean_capture_probability")
    if not (capture and study.survey.shows_capture and _is_learned(capture)):
        return []
    return [key_figure("Share caught in the first pass", *in_percent(capture))]


def basis(study: View) -> str:
    survey, water = study.survey, ""
    if survey.has_area or survey.has_length:
        water = (
            f" in {whole(survey.total_area)} {'m² of water' if survey.has_area else 'm of stream'}"
        )
    text = (
        f"The estimate{f' for {study.year}' if study.year is not None else ''} rests on "
        f"{counted(survey.caught.sum(), 'fish', 'fish')} caught{water}. {river.scope(study)} "
        f"{cautions.total_note(survey)}"
    ).strip()
    weights, models = study.details["weights"], study.results.settings.models
    falling = sum(weights[name] for name in weights if models[name].catchability == "falling")
    ratio = study.row("later_pass_ratio")
    if falling > 0.75 and survey.shows_falling and ratio and _is_learned(ratio):
        share, limits = in_percent(ratio)
        text += f" {ALLOWS_FOR_FALLING}: about {share} as well as the first ({limits})."
    return text


def _is_learned(row: Estimate) -> bool:
    return row["q97.5"] - row["q2.5"] < _LEARNED_WIDTH


def _titled(title: str, study: View) -> str:
    return title if study.year is None else f"{title} in {study.year}"


def fish_cell(row: Estimate | None, caught: float = 0) -> str:
    return bracketed(*in_fish(row, caught))


def _classical_cell(row: Estimate | None) -> str:
    if row is None or row["mean"] is None:
        return MISSING
    if row["sd"] is None:
        return whole(row["mean"])
    error = whole(row["sd"]) if row["sd"] >= 10 else f"{row['sd']:.1f}"
    return f"{whole(row['mean'])} ± {error}"


def sites(study: View) -> Section:
    names = study.survey.names
    order = list(range(len(names)))
    caption = "Each fished site (95% interval)"
    if len(names) > figures.MOST_NAMED_SITES:
        rank = {name: place for place, (name, _) in enumerate(study.ranked)}
        order.sort(key=lambda site: rank[names[site]])
        caption += ", densest first"
    folded = len(names) > _MOST_SITES_OPEN
    classical, titles = (CARLE_STRUB, ZIPPIN), ("Carle-Strub", "Zippin")
    if study.survey.effort is not None:
        classical, titles = (LESLIE, DELURY), ("Leslie", "DeLury")
    rows, noted = [], {}
    for site in order:
        name = names[site]
        abundance = study.row("abundance", name)
        if note := abundance and abundance["note"]:
            noted[name] = note
        rows.append(
            [
                f"{name} *" if note else name,
                fish_cell(abundance, study.survey.caught[site]),
                estimate(study.row("density", name)),
                study.catches(site),
                *(_classical_cell(study.row("abundance", name, m)) for m in classical),
            ]
        )
    header = ["Site", "Fish", f"Fish {study.per}", "Catch by pass", *titles]
    blocks: list[Block] = [
        "Fish is the number that the site held. Density is what to expect of water like it, so its "
        f"interval is wider. {listed(titles)} are the classical counts, ± one standard error, "
        "from that site's catches alone; a dash means that they have no answer.",
        Table(caption, header, rows, "estimates", folded=folded),
    ]
    if noted:
        notes = [
            [listed([name for name in noted if noted[name] == note], 12), note]
            for note in dict.fromkeys(noted.values())
        ]
        blocks.append(
            Table("* Sites to read with care", ["Sites", "Why"], notes, "estimates", folded)
        )
    return Section(_titled("Site by site", study), blocks)


def across_sites(study: View) -> Section:
    title = _titled("How the models differ", study)
    if not study.survey.shows_capture:  # they would differ only in their priors
        return Section(title, [])
    rows = [
        [
            model,
            f"{study.details['weights'].get(model, 1):.0%}",
            fish_cell(study.row("total_abundance", model=model), study.survey.least_total),
            estimate(study.row("mean_density", model=model)),
            bracketed(*in_percent(study.row("mean_capture_probability", model=model))),
        ]
        for model in [*study.models, AVERAGE][: None if len(study.models) > 1 else 1]
    ]
    header = ["Model", "Weight", "Fish in all", f"Mean fish {study.per}", "Mean chance of capture"]
    caption = "Each model's answer (95% interval); the means are for sites like these"
    blocks: list[Block] = [Table(caption, header, rows, "estimates")]
    if study.year is not None:
        return Section(title, blocks)
    if (count := len(study.survey.names)) < _FEW_SITES and study.row("mean_density"):
        blocks.append(
            f"With {counted(count, 'fished site')}, the means and spreads across sites rest "
            "largely on the prior."
        )

    options = study.results.settings.models
    drawn = sorted(study.models[:_MOST_MODELS_DRAWN], key=lambda name: options[name].pooling)
    compared = [CARLE_STRUB, *drawn]
    panels = [
        figures.shrinkage(study, compared, "density", f"Fish {study.per}"),
        figures.shrinkage(study, compared, "capture_probability", "Chance of capture"),
    ]
    caption = (
        "Each line is a site. Models that pool the sites draw a poorly known one towards the rest."
    )
    if len(study.survey.names) > figures.MOST_NAMED_SITES:
        caption += " Only an evenly spaced sample of the sites is drawn."
    blocks.append(Figure("shrinkage", caption, panels))
    if found := study.details["least_depleted"]:
        caption = (
            f"Site {study.survey.names[found['site']]} (catches {study.catches(found['site'])}) "
            "was poorly depleted. Few fish that are easy to catch and many that are hard to catch "
            "give similar catches; each point is a plausible pair."
        )
        blocks.append(Figure("trade_off", caption, [figures.trade_off(study, drawn)]))
    return Section(title, blocks)


def index(study: View) -> Section:
    title, survey = _titled("From the rapid index to density", study), study.survey
    curves = study.results.rows.get("index_calibration", [])
    if not (curve := [row for row in curves if row.get("year") == study.year]):
        unused = (
            "The data have an index, which no model uses. `index: true` calibrates it, given "
            "three sites with both."
        )
        return Section(title, [unused] if np.isfinite(survey.index).any() else [])
    caption = (
        "The density to expect at a new site with a given index, if it is like the "
        f"{counted(np.isfinite(survey.index).sum(), 'site')} where both methods were used."
    )
    if np.isfinite(survey.index).sum() > figures.MOST_POINTS:
        caption += " Only a sample of them is drawn."
    blocks: list[Block] = [Figure("calibration", caption, [figures.calibration(study, curve)])]
    density = f"Fish {study.per} (95% interval)"
    if len(survey.index_only):
        rows = [
            [
                name,
                whole(index),
                estimate(study.row("density", name)),
                fish_cell(study.row("abundance", name)),
            ]
            for name, index in zip(*survey.index_only[["site", "index"]].T.to_numpy(), strict=True)
        ]
        header = ["Site", "Index", density, "Fish"]
        blocks.append(Table("Sites with only an index", header, rows, "estimates", len(rows) > 20))
    rows = [[whole(row["index"]), estimate(study.in_page_unit(row))] for row in curve]
    table = Table("Density for each index", ["Index", density], rows, "index_calibration", True)
    return Section(title, [*blocks, table])


def fit(study: View) -> Section:
    checks = study.details["checks"]
    if not checks:
        why = _titled("No site with fish has a second pass", study)
        return Section(FIT_TITLE, [f"{why}, so there is no check."])
    blocks: list[Block] = []
    if study.year is not None:
        failed = [misfit.period for misfit in study.results.misfits]
        verdict = f"The models failed in {listed(failed)}." if failed else "No year failed."
        blocks.append(f"Those checks are of {study.year}, and every year has its own. {verdict}")
    options = study.results.settings.models
    if not any(options[name].catchability == "falling" for name in study.models) and any(
        model.catchability == "falling" for model in options.values()
    ):
        blocks.append(
            "No third pass shows whether later passes catch less well, so the model "
            f"{listed([name for name in options if name not in study.models])} was not fitted."
        )
    constant = [name for name in study.models if options[name].catchability == "constant"]
    if failing := [name for name in constant if cautions.shows_falling(checks, name)]:
        blocks.append(
            f"The second pass caught fewer fish than expected by {listed(failing)}, or the passes "
            "after it more. That is the mark of later passes catching less well, and a model that "
            "ignores it finds too few fish."
        )
    if any(map(cautions.pass_of, checks)):
        caption = (
            "Fish caught in each pass at the sites with two or more, less the number that the "
            "model expects. A red cross is outside the simulated range."
        )
        models = study.models[:_MOST_MODELS_DRAWN]
        blocks.append(
            Figure("check", caption, [figures.catches_by_pass(m, checks) for m in models])
        )
    return fit_section(checks, *blocks)


def describe(model: Model, calibrated: bool, covariates: Sequence[str] = ()) -> str:
    pooling = {
        "none": "Each site stands alone",
        "partial": "Sites differ, but inform each other",
    }[model.pooling]
    catchability = {
        "constant": "every pass catches the same share of the fish left",
        "falling": "later passes catch a smaller share than the first",
        "effort": "the share that a pass catches rises with its effort",
    }[model.catchability]
    text = f"{pooling}; {catchability}."
    if covariates:
        own = [h for h in covariates if model.covariates is None or h in model.covariates]
        has_some = own and model.pooling == "partial"
        text += f" It allows for {listed(own)}." if has_some else " It has no covariates."
    return text + (" The rapid index rises with density." if calibrated else "")
