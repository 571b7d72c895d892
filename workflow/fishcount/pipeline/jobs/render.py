"""A study's report, from its method's page and the shared sections."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import matplotlib

from fishcount import methods
from fishcount.report import style
from fishcount.report.blocks import MAX_TABLE_ROWS
from fishcount.report.html import Report, render_study
from fishcount.report.overview import render_overview
from fishcount.report.templating import TEMPLATES
from fishcount.report.totals import render_total
from fishcount.study.results import Results

__all__ = ["MAX_TABLE_ROWS", "Report", "render_report"]


def render_report(
    results: Results, provenance: Mapping[str, Any] | None = None, *, place: str = ""
) -> Report:
    """The report of a study. `place` is its folder under results/, if that is not its name."""
    if results.settings.by and not results.part:
        answers = {
            k: render_report(own).answer for k, own in results.parts.items() if not own.summed
        }
        return render_overview(results, answers, {}, provenance or {})
    if results.summed:
        return render_total(results, {}, {})
    build = methods.load(results.settings.method, "page").build
    own = replace(results, settings=results.settings.for_part(results.part))
    return render_study(own, build, provenance or {}, place or results.name)


def warm_up() -> None:
    """Load the template and the fonts, which the first report would otherwise wait for."""
    TEMPLATES.get_template("study.html")
    with matplotlib.rc_context(style.STYLE):
        style.to_svg(style.chart()[0])
