"""The page of a study with `by`: every part's answer at a glance, linked to its own page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fishcount.report import sections
from fishcount.report.answer import Answer, change_of, measures_of, when_of
from fishcount.report.blocks import TONES, Badge, Page, Section, Table
from fishcount.report.html import Report, render_page
from fishcount.report.numbers import (
    MISSING,
    capitalised,
    chance,
    estimate,
    exact,
    listed,
)
from fishcount.report.overview_figure import parts_figure
from fishcount.report.published import published_section
from fishcount.report.totals import lead_with_totals, render_total, totals_of
from fishcount.study.results import Results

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
            answer=[_table(results, answers, pages), *parts_figure(answers), apart],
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
    shown = sorted(states, key=lambda state: change_of(answers[states[state][0]]).rank)[
        :_MOST_STATES
    ]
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
    for measure in measures_of(answers)[:2]:
        own = {label: answer for label, answer in answers.items() if answer["measure"] == measure}
        times = {when_of(answer) for answer in own.values()}
        shared = times.pop() if len(times) == 1 else ""
        named = [
            f"{label}{f' ({when_of(a)})' if when_of(a) and not shared else ''} "
            f"about {estimate(a['estimates'][-1])}"
            for label, a in sorted(own.items(), key=lambda p: -p[1]["estimates"][-1]["median"])
        ]
        if len(named) > _MOST_STATES:
            named = [f"the highest of {len(named):,} is {named[0]}", f"the lowest {named[-1]}"]
        what = ", ".join(filter(None, [capitalised(measure), shared, "with 95% intervals"]))
        sentences.append(f"{what}: {listed(named)}.")
    return sentences


def _table(results: Results, answers: Mapping[str, Answer], pages: Mapping[str, str]) -> Table:
    measures, rows = measures_of(answers), []
    for label, answer in answers.items():
        latest = answer["estimates"][-1] if answer["estimates"] else None
        warnings = len(answer["warnings"])
        rows.append(
            [
                label,
                *_status_cells(answer),
                when_of(answer),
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
