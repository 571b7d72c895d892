"""The page of a study with `by`: every part's answer at a glance, linked to its own page."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fishcount.inference.summaries import Estimate
from fishcount.report import sections, style
from fishcount.report.answer import Answer
from fishcount.report.blocks import TONES, Badge, Block, Figure, Page, Panel, Section, Table
from fishcount.report.changes import Change
from fishcount.report.html import Report, render_page
from fishcount.report.limits import draw_limits
from fishcount.report.numbers import (
    MISSING,
    capitalised,
    chance,
    counted,
    estimate,
    exact,
    listed,
)
from fishcount.report.published import published_section
from fishcount.report.time_chart import TimeChart
from fishcount.report.totals import lead_with_totals, render_total, totals_of
from fishcount.study.goals import Scale
from fishcount.study.results import Results

_MOST_PANELS = 18
_MOST_DOTS = 40
_MOST_STATES = 4
_MOST_CLASSES = 6
_SURE = 0.9
"""A status that is less likely than this has its chance in the headline."""
_MOST_HEADLINES = 100
_NOT_ADDED = " They are not added up, since they may share the same water."


def render_overview(
    results: Results,
    answers: Mapping[str, Answer],
    pages: Mapping[str, str],
    provenance: Mapping[str, Any],
) -> Report:
    """The page that lists a study's parts. `pages` has the address of each part's own."""
    name = results.labels.name
    totals = {
        k: render_total(own, results.parts, answers).answer for k, own in totals_of(results).items()
    }
    answers = {**totals, **answers}
    report = _render(
        results,
        {name(label): answer for label, answer in answers.items()},
        {name(label): page for label, page in pages.items()},
        provenance,
    )
    parts = {label: answer["headline"] for label, answer in answers.items()}
    parts |= {label: f"no estimate. {problem}" for label, problem in results.unfitted.items()}
    return replace(report, answer={**report.answer, "parts": parts}, summaries=answers)


def _render(
    results: Results,
    answers: Mapping[str, Answer],
    pages: Mapping[str, str],
    provenance: Mapping[str, Any],
) -> Report:
    def build(_: Results) -> Page:
        by = listed(results.settings.by)
        apart = (
            f"Each {by} is estimated on its own."
            + ("" if results.settings.add_up else _NOT_ADDED)
            + (" Follow a name for its full report." if pages else "")
        )
        shared = [
            published_section(results),
            sections.notes_section(results),
            sections.data_section(results),
            sections.provenance_section(results, provenance),
        ]
        totals = set(map(results.labels.name, totals_of(results)))
        own = {label: answer for label, answer in answers.items() if label not in totals}
        page = Page(
            headline=_headline(results, own),
            answer=[_table(results, answers, pages), *_figure(answers), apart],
            sections=[_in_words(results, answers, pages), _unfitted(results), *shared],
        )
        return lead_with_totals(page, results, answers)

    return render_page(results, build, results.name)


def _unfitted_names(results: Results) -> list[str]:
    return [results.labels.name(label) for label in results.unfitted]


def _headline(results: Results, answers: Mapping[str, Answer]) -> str:
    """Each part's status; else who has changed, gravest first, or else how many there are."""
    if statuses := _statuses(answers):
        lacking = [*(k for k, a in answers.items() if "status" not in a), *_unfitted_names(results)]
        return statuses + (f" There is no status for {listed(lacking, 4)}." if lacking else "")
    states: dict[str, list[str]] = {}
    for label, answer in answers.items():
        if answer["state"]:
            states.setdefault(answer["state"], []).append(label)
    shown = sorted(states, key=lambda state: _change(answers[states[state][0]]).rank)[:_MOST_STATES]
    sentences = [f"{listed(states[state], 6)}: {state}." for state in shown]
    if shown and len(states[shown[0]]) == len(answers) > 3 and not results.unfitted:
        sentences = [f"All {len(answers):,}: {shown[0]}."]
    if others := sum(map(len, states.values())) - sum(len(states[state]) for state in shown):
        sentences.append(f"The table has {others:,} more.")
    sentences += _levels({k: a for k, a in answers.items() if a["estimates"] and not a["state"]})
    if results.unfitted:
        sentences.append(f"There is no estimate for {listed(_unfitted_names(results), 4)}.")
    return " ".join(sentences) or f"There is a report for each {listed(results.settings.by)}."


def _statuses(answers: Mapping[str, Answer]) -> str:
    """The parts in each class, the lowest first."""
    known = {label: answer["status"] for label, answer in answers.items() if "status" in answer}
    classes: dict[str, list[str]] = {}
    for label in sorted(known, key=lambda label: TONES.index(known[label]["tone"])):
        sure = known[label]["chance"] or 1
        named = label if sure >= _SURE else f"{label} ({chance(sure)} chance)"
        classes.setdefault(known[label]["words"], []).append(named)
    titles = {status["title"] for status in known.values()}
    title = titles.pop() if len(titles) == 1 else "The latest status"
    each = [f"{capitalised(words)}: {listed(labels, 6)}." for words, labels in classes.items()]
    if len(each) > _MOST_CLASSES:
        each[_MOST_CLASSES:] = ["The table has the rest."]
    return " ".join([f"{title}.", *each]) if each else ""


def _status_cells(answer: Answer) -> list[str]:
    if not (status := answer.get("status")):
        return ["", "", ""]
    sure = "" if status["chance"] is None else chance(status["chance"])
    return [Badge(status["words"], status["tone"]), sure, " to ".join(map(exact, status["goal"]))]


def _levels(answers: Mapping[str, Answer]) -> list[str]:
    """The estimates of a few parts, or the range of many."""
    sentences = []
    for measure in _measures(answers)[:2]:
        own = {label: answer for label, answer in answers.items() if answer["measure"] == measure}
        times = {_when(answer) for answer in own.values()}
        shared = times.pop() if len(times) == 1 else ""
        named = [
            f"{label}{f' ({_when(a)})' if _when(a) and not shared else ''} "
            f"about {estimate(a['estimates'][-1])}"
            for label, a in sorted(own.items(), key=lambda p: -p[1]["estimates"][-1]["median"])
        ]
        if len(named) > _MOST_STATES:
            named = [f"the highest of {len(named):,} is {named[0]}", f"the lowest {named[-1]}"]
        what = ", ".join(filter(None, [capitalised(measure), shared, "with 95% intervals"]))
        sentences.append(f"{what}: {listed(named)}.")
    return sentences


def _when(answer: Answer) -> str:
    latest = answer["estimates"][-1] if answer["estimates"] else {}
    return answer.get("when") or str(latest.get("year") or "")


def _change(answer: Answer) -> Change:
    return Change(*answer.get("change", ("", "")))


def _measures(answers: Mapping[str, Answer]) -> list[str]:
    return list(dict.fromkeys(a["measure"] for a in answers.values() if a["estimates"]))


def _table(results: Results, answers: Mapping[str, Answer], pages: Mapping[str, str]) -> Table:
    measures, rows = _measures(answers), []
    for label, answer in answers.items():
        latest = answer["estimates"][-1] if answer["estimates"] else None
        warnings = len(answer["warnings"])
        rows.append(
            [
                label,
                *_status_cells(answer),
                _when(answer),
                answer["measure"] if len(measures) > 1 else "",
                estimate(latest),
                answer["state"],
                "failed its checks" if not answer["trusted"] else str(warnings or ""),
            ]
        )
    rows += [
        [label, "", "", "", "", "", MISSING, "", "no estimate"]
        for label in _unfitted_names(results)
    ]
    value = f"{measures[0] if len(measures) == 1 else 'Estimate'} (95% interval)"
    by, when = " / ".join(results.settings.by), "Year"
    if any(answer.get("when") for answer in answers.values()):
        when = "When"
    header = [capitalised(by), "Status", "Chance", "Goal", when, "Measure", capitalised(value)]
    header += ["Remark" if any(row[1] for row in rows) else "State", "Warnings"]
    used = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table(
        "At a glance",
        [header[column] for column in used],
        [[row[column] for column in used] for row in rows],
        csv="estimates",
        links=[pages.get(row[0], "") for row in rows],
        most_rows=len(rows),
    )


def _figure(answers: Mapping[str, Answer]) -> list[Block]:
    known = {label: answer for label, answer in answers.items() if answer["estimates"]}
    if any(len(_years(answer)) > 1 for answer in answers.values()):
        known = {label: answer for label, answer in answers.items() if _years(answer)}
        gravest = sorted(known, key=lambda label: _change(known[label]).rank)[:_MOST_PANELS]
        panels = [_series(label, known[label]) for label in known if label in gravest]
        caption = "Year by year, with 95% intervals. The scales differ."
        if any(known[label].get("none_caught") for label in gravest):
            caption += " A cross is a year that was fished and caught none."
        left_out = len(known) - len(panels)
    elif known:
        measure = _measures(known)[0]
        alike = [label for label in known if known[label]["measure"] == measure][:_MOST_DOTS]
        panels = [_dots({label: known[label]["estimates"][-1] for label in alike}, measure)]
        caption, left_out = "The estimates, with 95% intervals.", len(known) - len(alike)
    else:
        return []
    if left_out:
        caption += f" The table has {left_out:,} more."
    return [Figure("parts", caption, panels)]


def _years(answer: Answer) -> dict[int, Estimate | None]:
    """Each year that was fished, with its estimate if it has one."""
    rows = answer["estimates"] or answer.get("earlier", [])
    known = {row["year"] if row["year"] is not None else n: row for n, row in enumerate(rows, 1)}
    return dict(sorted((dict.fromkeys(answer.get("none_caught", [])) | known).items()))


def _series(label: str, answer: Answer) -> Panel:
    by_year = _years(answer)
    rows = list(by_year.values())
    chart = TimeChart(list(by_year), 2.0, small=True)
    draw = chart.band if len(rows) > 8 and all(rows) else chart.points
    draw(rows, color=style.RED if _change(answer).is_fall else style.BLUE)
    latest = estimate(rows[-1]) if rows[-1] else "none caught"
    chart.none_caught(answer.get("none_caught", []))
    if not (style.interval_columns(rows)[0] < 0).any():
        chart.from_zero()
    if (status := answer.get("status")) and status["classes"]:
        draw_limits(chart.axes, Scale({"": -math.inf, **status["classes"]}, tuple(status["goal"])))
    return chart.panel(
        textwrap.fill(style.label(answer["measure"], 48), 24),
        f"{label}: {answer['measure']} by year, lately {latest}.",
        title=f"{style.label(label, 36)}\n{style.label(answer['state'], 40)}".strip(),
        xlabel="",
    )


def _dots(rows: Mapping[str, Any], measure: str) -> Panel:
    figure, axes = style.chart(0.9 + 0.24 * len(rows))
    places = np.arange(len(rows))
    style.draw_intervals(axes, places, list(rows.values()), horizontal=True)
    low, _, high = style.interval_columns(list(rows.values()))
    if (low > 0).all() and high.max() > 50 * low.min():
        axes.set_xscale("log")
    elif (low >= 0).all():
        axes.set_xlim(left=0)
    style.by_name(axes, list(rows))
    axes.set_xlabel(measure)
    return Panel(figure, f"{measure} for each of {counted(len(rows), 'part')}, as in the table.")


def _in_words(results: Results, answers: Mapping[str, Answer], pages: Mapping[str, str]) -> Section:
    if len(answers) > _MOST_HEADLINES:
        return Section("In words", [])
    rows = [[label, answer["headline"]] for label, answer in answers.items()]
    links = [pages.get(label, "") for label in answers]
    header = [capitalised(" / ".join(results.settings.by)), "Answer"]
    table = Table("The headline of each report", header, rows, folded=len(rows) > 12, links=links)
    return Section("In words", [table] if rows else [])


def _unfitted(results: Results) -> Section:
    rows = list(zip(_unfitted_names(results), results.unfitted.values(), strict=True))
    table = Table("Why", ["Part", "Reason"], rows, most_rows=len(rows))
    return Section("Parts with no estimate", [table] if rows else [])
