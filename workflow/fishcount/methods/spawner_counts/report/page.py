"""The spawner_counts report: how many spawned, in which river, and when."""

from fishcount.methods.spawner_counts.compare.details import Details
from fishcount.methods.spawner_counts.report import redds, sections, wording
from fishcount.methods.spawner_counts.report.view import View
from fishcount.methods.spawner_counts.settings import Settings
from fishcount.report.blocks import KeyFigure, Page, Section, Summary
from fishcount.report.changes import (
    NONE_FOUND,
)
from fishcount.report.numbers import whole
from fishcount.report.sections import fit_section, key_estimate, key_figure
from fishcount.study.results import Results


def build(results: Results[Settings, Details]) -> Page:
    if "redds" in results.data:
        return redds.build(results)
    study = View(results)
    notes = []
    if study.details["scored"] < len(results.data["surveys"]):
        notes.append(
            f"Every count is fitted, but scores and checks use a random "
            f"{study.details['scored']:,} of them."
        )
    trend, curves = sections.overall_trend(study), sections.curves(study)
    return Page(
        headline=wording.headline(study),
        key_figures=_key_figures(study),
        answer=[*wording.context(study), *(trend or [curves])],
        sections=[
            sections.estimates(study),
            sections.against_reference(study),
            Section("The counts and their curves", [curves] if trend else []),
            sections.by_river(study),
            fit_section(results.analyses["all"].checks or study.details.get("checks", [])),
        ],
        left_out="count",
        comparison_notes=notes,
        model_descriptions={
            name: wording.describe(m) for name, m in results.settings.models.items()
        },
        assumption=wording.assumption(study),
        summary=_summary(study),
    )


def _key_figures(study: View) -> list[KeyFigure]:
    row, year = study.answer, study.years[-1]
    keys = [key_estimate(f"{study.unit.capitalize()} in {year}", row)]
    if study.saw_no_fish:
        keys = [KeyFigure(keys[0].label, "None seen", f"upper limit {wording.upper_limit(study)}")]
    elif len(study.latest) == 1:
        keys.append(key_figure("Peak of the run", *sections.peak_day(study, study.latest[0])))
    surveys = sum(curve["surveys"] for curve in study.latest)
    where = f"in {len(study.latest)} of {len(study.rivers)} rivers" if len(study.rivers) > 1 else ""
    return [*keys, KeyFigure(f"Surveys in {year}", whole(surveys), where)]


def _summary(study: View) -> Summary:
    if study.saw_no_fish:
        return Summary(
            study.unit.capitalize(), [], f"none seen in {study.years[-1]}", change=NONE_FOUND
        )
    state = "part of the run was missed" if study.missed_the_run else ""
    return Summary(study.unit.capitalize(), study.like_years, state)
