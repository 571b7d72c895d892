"""A study's results as one self-contained page."""

import base64
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fishcount.report import sections, style
from fishcount.report.answer import Answer, no_answer
from fishcount.report.blocks import MAX_TABLE_ROWS, Figure, Page, Summary, Table
from fishcount.report.goals.page import with_status
from fishcount.report.naming import named
from fishcount.report.published import agreement, published_section
from fishcount.report.templating import TEMPLATES
from fishcount.study.results import Results

_DOUBT = "Treat this as rough: the models failed their checks."
_GUESSED = "Possibly, if the unconfirmed guesses are right:"
_NUMBER = re.compile(r"(over |under |best$|none$|[-+−])?[\d–]")

Build = Callable[[Results], Page]


@dataclass(frozen=True)
class Report:
    html: str
    headline: str
    figures: dict[str, str]
    """File stem to SVG text."""
    answer: Answer = field(default_factory=no_answer)
    summaries: Mapping[str, Answer] = field(default_factory=dict)
    """For a study with `by`, each part's answer."""


def render_study(
    results: Results, build: Build, provenance: Mapping[str, Any], place: str
) -> Report:
    """A method's page, followed by the sections that every method shares."""

    def whole_page(_: Results) -> Page:
        page = named(with_status(build(results), results), results.labels.within(results.part))
        shared = [
            *([sections.truth_section(results)] if results.truth else []),
            sections.notes_section(results),
            sections.comparison_section(results, page),
            sections.data_section(results),
            sections.diagnostics_section(results),
            sections.provenance_section(results, provenance, place),
        ]
        headline = page.headline if results.passes_checks else f"{page.headline} {_DOUBT}"
        own = [sections.with_verdict(results, section) for section in page.sections]
        return replace(
            page, headline=headline, sections=[published_section(results), *own, *shared]
        )

    return render_page(results, whole_page, place)


def render_page(results: Results, build: Build, place: str) -> Report:
    """Render a page. `place` is its path under reports/, and that of its tables under results/."""
    figures: dict[str, str] = {}

    def images(figure: Figure) -> list[dict[str, str]]:
        drawn = []
        for number, panel in enumerate(figure.panels, 1):
            name = figure.name if len(figure.panels) == 1 else f"{figure.name}_{number}"
            figures[name] = style.to_svg(panel.figure)
            size = "small" if panel.figure.get_figwidth() < 4 else "large"
            data = base64.b64encode(figures[name].encode()).decode()
            drawn.append({"data": data, "alt": panel.alt, "size": size})
        return drawn

    labels = results.labels.within(results.part)
    with style.applied(labels):
        page = build(results)
        if results.settings.unconfirmed and not results.part:
            page = replace(page, headline=f"{_GUESSED} {page.headline}")
        html = TEMPLATES.get_template("study.html").render(
            title=results.title,
            results=results,
            page=page,
            warnings=[labels.in_text(warning) for warning in results.warnings],
            place=place,
            up="../" * place.count("/"),
            images=images,
            is_table=lambda block: isinstance(block, Table),
            is_numeric=_is_numeric,
            warnings_shown=3 if results.parts else 6,
        )
    summary = page.summary or Summary("", [])
    answer: Answer = {
        "headline": page.headline,
        "warnings": results.warnings,
        "trusted": results.passes_checks,
        "parts": {},
        "measure": summary.measure,
        "estimates": list(summary.estimates),
        "state": summary.state,
        "when": summary.when,
        "change": (summary.change.direction, summary.change.sureness),
        "none_caught": list(summary.none_caught),
        "earlier": list(summary.earlier),
        "agreement": agreement(results),
    }
    if page.status:
        answer["status"] = page.status
    return Report(html, page.headline, figures, answer)


def _is_numeric(table: Table, column: int) -> bool:
    """Whether to align a column on the right."""
    cells = [row[column] for row in table.rows[:MAX_TABLE_ROWS]]
    cells = [cell for cell in cells if cell]
    numbers = sum(bool(_NUMBER.match(cell)) and len(cell) < 45 for cell in cells)
    return column > 0 and 2 * numbers >= len(cells)
