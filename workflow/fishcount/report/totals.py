"""The totals of `add_up`, in words and in a table. They have no page but the overview."""

from collections.abc import Mapping
from dataclasses import replace

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate, scaled
from fishcount.report.answer import Answer
from fishcount.report.blocks import Block, Page, Section, Summary, Table
from fishcount.report.changes import NONE_FOUND, Change
from fishcount.report.goals.page import with_status
from fishcount.report.goals.standing import page_factor
from fishcount.report.html import Report, render_page
from fishcount.report.numbers import counted, estimate, listed, point, span, with_interval
from fishcount.study.goals.status import WHOLE
from fishcount.study.results import Results
from fishcount.study.totals.adding import LOWER_LIMIT
from fishcount.study.totals.settings import Additive

_MOST_IN_HEADLINE = 3
_MOST_ROWS_OPEN = 15
_UNIDENTIFIED = "Not identified"


def render_total(
    total: Results, parts: Mapping[str, Results], answers: Mapping[str, Answer]
) -> Report:
    """`answers` are those of the `parts`, whose pages may withhold what their draws would give."""
    total = replace(total, settings=total.settings.for_part(total.part))
    own = {label: answers[label] for label in total.summed if label in answers}
    report = render_page(total, lambda _: _page(total, parts, own), total.name)
    trusted = all(answer["trusted"] for answer in own.values())
    return replace(report, answer={**report.answer, "trusted": trusted})


def totals_of(results: Results) -> dict[str, Results]:
    return {label: part for label, part in results.parts.items() if part.summed}


def lead_with_totals(page: Page, results: Results, answers: Mapping[str, Answer]) -> Page:
    """The overview with the totals first. `answers` go by the names that the page shows."""
    totals = {results.labels.name(label): own for label, own in totals_of(results).items()}
    if not totals:
        return page
    sentences = [
        f"{name}: {answers[name]['headline']}" if len(totals) > 1 else answers[name]["headline"]
        for name in totals
    ]
    if len(totals) > _MOST_IN_HEADLINE:
        sentences = [f"The table begins with {counted(len(totals), 'total')}."]
    section = Section("Totals", [_how(results), _table(totals)])
    headline = " ".join([*sentences, page.headline])
    return replace(page, headline=headline, sections=[section, *page.sections])


def _lead(total: Results) -> tuple[Additive, list[Estimate]]:
    """The method's first additive quantity that there is: of the whole, or else of every group."""
    rows = [row for row in total.rows["estimates"] if row["model"] == AVERAGE]
    lead = next(
        a for a in total.settings.additive if any(r["quantity"] == a.quantity for r in rows)
    )
    rows = [row for row in rows if row["quantity"] == lead.quantity]
    if whole := [row for row in rows if row["group"] in WHOLE]:
        return lead, sorted(whole, key=lambda row: row["year"] or 0)
    known = [row for row in rows if _UNIDENTIFIED not in row["note"]] or rows
    return lead, [row for row in known if row["group"] == known[-1]["group"]]


def _page(total: Results, parts: Mapping[str, Results], answers: Mapping[str, Answer]) -> Page:
    lead, rows = _lead(total)
    last = rows[-1]
    when = f" in {last['year']}" if last["year"] else ""
    when += "" if last["group"] in WHOLE else f" at {last['group']}"
    what = f"{lead.measure}{when}, of every {listed(total.settings.add_up)} together"
    figure = with_interval(point(last), span(last))
    if withheld := _withheld(answers, last):
        headline = (
            f"{what}: roughly {figure}, but {listed(withheld, 4)} has no estimate of its own, so "
            "do not rely on it."
        )
    elif LOWER_LIMIT in last["note"]:
        headline = f"{what}: at least {figure}; a part could not be estimated."
    else:
        headline = f"{what}: {'about' if total.is_trusted else 'possibly about'} {figure}."
    measure, rows = _as_the_parts(total, parts, answers) or (lead.measure, rows)
    shown = [] if withheld else [row for row in rows if not _withheld(answers, row)]
    state = "a lower limit" if shown and LOWER_LIMIT in last["note"] else ""
    page = Page(headline, [], [], summary=Summary(measure, shown, state))
    return with_status(page, total)


def _as_the_parts(
    total: Results, parts: Mapping[str, Results], answers: Mapping[str, Answer]
) -> tuple[str, list[Estimate]] | None:
    """The total in the measure and unit in which the overview shows its parts."""
    label = next((label for label, answer in answers.items() if answer["estimates"]), None)
    if label is None:
        return None
    shown = answers[label]["estimates"][-1]
    factor, cell = page_factor(parts[label], shown), (shown["quantity"], shown["group"])
    rows = [row for row in total.rows["estimates"] if (row["quantity"], row["group"]) == cell]
    if not factor or not rows:
        return None
    rows.sort(key=lambda row: row["year"] or 0)
    return answers[label]["measure"], [scaled(row, factor) for row in rows]


def _withheld(answers: Mapping[str, Answer], row: Estimate) -> list[str]:
    """The parts whose draws are in this total, though their own pages give no figure."""

    def has_figure(answer: Answer) -> bool:
        years = [own["year"] for own in answer["estimates"]] + answer.get("none_caught", [])
        is_empty = Change(*answer.get("change", ("", ""))) == NONE_FOUND
        return is_empty or (row["year"] in years if row["year"] else bool(years))

    absent = row["note"].partition(". ")[0] if LOWER_LIMIT in row["note"] else ""
    return [label for label, own in answers.items() if not has_figure(own) and label not in absent]


def _how(results: Results) -> Block:
    summed = {
        row["quantity"] for own in totals_of(results).values() for row in own.rows["estimates"]
    }
    together = any(a.errs_together for a in results.settings.additive if a.quantity in summed)
    return (
        "Each total adds its parts' draws, so its interval carries the doubt of them all, and its "
        "median need not be the sum of theirs. The parts are taken to be separate fish"
        + (
            ". Where they share a doubtful assumption, their errors are added in full."
            if together
            else ", whose estimates err independently."
        )
    )


def _table(totals: Mapping[str, Results]) -> Table:
    rows = []
    for name, total in totals.items():
        measures = {own.quantity: own.measure for own in total.settings.additive}
        own = [row for row in total.rows["estimates"] if row["quantity"] in measures]
        for row in sorted(own, key=lambda row: (row["group"] not in WHOLE, -(row["year"] or 0))):
            group = "" if row["group"] in WHOLE else total.labels.name(row["group"])
            remark = LOWER_LIMIT.lower() if LOWER_LIMIT in row["note"] else ""
            year = str(row["year"] or "")
            rows.append([name, measures[row["quantity"]], year, group, estimate(row), remark])
    header = ["Total", "Measure", "Year", "Of", "Estimate (95% interval)", "Remark"]
    used = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table(
        "Every sum",
        [header[column] for column in used],
        [[row[column] for column in used] for row in rows],
        csv="estimates",
        folded=len(rows) > _MOST_ROWS_OPEN,
    )
