"""The removal report: how many fish each site held, and whether the passes behaved as assumed."""

from dataclasses import replace

from fishcount.methods.removal.compare.details import Details
from fishcount.methods.removal.report import effects, figures, river, sections, yearly_page
from fishcount.methods.removal.report.view import View
from fishcount.methods.removal.report.wording import catch_key, fish_held
from fishcount.methods.removal.settings import Settings
from fishcount.report.blocks import KeyFigure, Page, Summary
from fishcount.report.changes import (
    NO_CHANGE,
    NONE_FOUND,
)
from fishcount.report.numbers import listed
from fishcount.report.sections import key_estimate, key_figure
from fishcount.study.results import Results


def build(results: Results[Settings, Details]) -> Page:
    sites = results.data["sites"]
    if "year" in sites:
        years = [View(results, int(year)) for year in sorted(set(sites["year"]))]
        page = yearly_page.build(years)
    else:
        years = [View(results)]
        page = _without_years(years[0])
    fitted = list(dict.fromkeys(model for year in reversed(years) for model in year.models))
    calibrated = [m for m in fitted if any(year.row("index_slope", model=m) for year in years)]
    note = "A site is scored on its catches, with its own density and chance of capture unknown."
    if 0 < len(calibrated) < len(fitted):
        note += f" Its index stays known, which gives {listed(calibrated)} an advantage."
    headers = results.settings.covariate_headers()
    return replace(
        page,
        left_out="site",
        comparison_notes=[note],
        model_descriptions={
            name: sections.describe(results.settings.models[name], name in calibrated, headers)
            for name in fitted
        },
        assumption=sections.assumption(years[-1]),
    )


def _without_years(study: View) -> Page:
    density, state = study.row("overall_density"), ""
    if study.is_prior:
        density, state = None, "one pass only" if study.survey.caught.any() else "none caught"
    parts = effects.section, sections.sites, sections.across_sites, sections.index, sections.fit
    is_empty = study.is_prior and not study.survey.caught.any()
    change = NONE_FOUND if is_empty else NO_CHANGE
    return Page(
        headline=fish_held(study),
        key_figures=_key_figures(study),
        answer=[*river.figure([study]), figures.density_figure(study), sections.basis(study)],
        sections=[section(study) for section in parts],
        summary=river.leading(
            Summary(f"Fish {study.per}", [density] if density else [], state, change=change),
            [study],
        ),
    )


def _key_figures(study: View) -> list[KeyFigure]:
    if study.is_prior:
        return [catch_key(study)]
    if study.river:
        density = key_estimate(f"Fish {study.per}", study.row("river_density"))
        return [*river.key(study), density, *sections.capture_key(study)]
    total = key_figure(f"Fish in the fished sites{study.on_average}", *study.total)
    density = key_estimate(f"Fish {study.per}", study.row("overall_density"))
    return [
        *([total] if not study.survey.mixes_years else []),
        density,
        *sections.capture_key(study),
    ]
