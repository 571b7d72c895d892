"""Status on a method's page: in the headline, among the key figures, and in a table."""

from collections.abc import Sequence
from dataclasses import replace

from fishcount.report import style
from fishcount.report.blocks import Badge, Block, Figure, Page, Panel, Section, Table
from fishcount.report.goals.limits import draw_limits, with_limits
from fishcount.report.goals.standing import Standing, all_targets
from fishcount.report.goals.words import Status
from fishcount.report.numbers import capitalised, chance, estimate
from fishcount.report.time_chart import TimeChart
from fishcount.study.goals.status import WHOLE
from fishcount.study.results import Results

_MOST_ROWS_OPEN, _MOST_DRAWN = 15, 6


def with_status(page: Page, results: Results) -> Page:
    """The page, led by the status if the settings ask for one."""
    scales = {target.cell[:2]: target.scale for target in all_targets(results)}
    if not scales:
        return page
    answer = [with_limits(block, results, scales) for block in page.answer]
    sections = [
        replace(section, blocks=[with_limits(block, results, scales) for block in section.blocks])
        for section in page.sections
    ]
    status = Status(results, page)
    if not status.found:
        withheld = " So there is no status." if page.summary and not page.summary.estimates else ""
        return replace(page, headline=page.headline + withheld, answer=answer, sections=sections)
    if all(new is old for new, old in zip(answer, page.answer, strict=True)):
        answer.insert(0, _figure(status))
    return replace(
        page,
        headline=f"{status.sentence()} {page.headline}",
        key_figures=[*status.key_figure(), *page.key_figures],
        answer=[*_by_place(status), *answer],
        sections=[_by_year(status), *sections],
        status=status.in_brief(),
    )


def _series(status: Status, own: Standing) -> list[Standing]:
    return [other for other in status.found if other.target.place == own.target.place]


def _figure(status: Status) -> Figure:
    """For a page whose own figures do not show the quantity."""
    panels = [_panel(status, own) for own in status.lead[:_MOST_DRAWN]]
    limits = "its goal" if status.lead[0].target.scale.goal else "the classes of status"
    return Figure("status", f"The estimate and its 95% interval, against {limits}.", panels)


def _panel(status: Status, own: Standing) -> Panel:
    series, small = _series(status, own), len(status.lead) > 1
    rows = [_scaled(status, other) for other in series]
    alt = f"{status.measure}: {estimate(rows[-1])}, which is {status.words(own)}."
    title = style.label(own.target.place) if small else ""
    if len(series) > 1:
        chart = TimeChart([other.target.year or 0 for other in series], 2.4, small=small)
        chart.points(rows)
        if all(row["q2.5"] >= 0 for row in rows):
            chart.from_zero()
        draw_limits(chart.axes, own.target.scale, status.factor)
        return chart.panel(status.measure, alt, title=title)
    figure, axes = style.chart(1.25, small=small)
    style.draw_intervals(axes, [0], rows, horizontal=True, markersize=7, elinewidth=2.5)
    axes.set_xlim(left=0 if rows[0]["q2.5"] >= 0 else None)
    draw_limits(axes, own.target.scale, status.factor, horizontal=True)
    style.by_name(axes, [title or status.when])
    axes.set_xlabel(status.measure)
    return Panel(figure, alt)


def _scaled(status: Status, own: Standing) -> dict[str, float]:
    row = own.estimate
    values = {key: row[key] for key in ("mean", "sd", "q2.5", "median", "q97.5")}
    return {key: status.factor * value for key, value in values.items()}


def _by_place(status: Status) -> list[Block]:
    """Each place's latest status, if there are several places."""
    latest = list({own.target.place: own for own in status.found}.values())
    if len(latest) < 2:
        return []
    names = [own.target.place if own.target.place not in WHOLE else "All" for own in latest]
    if status.when and status.lead[0].target.year is None:  # the groups are times, not places
        occasion = capitalised(status.when.partition(" ")[0])
        return [_table(status, "The chance of each class", latest, {occasion: names})]
    return [_table(status, "The latest chance of each class", latest, {"Place": names})]


def _by_year(status: Status) -> Section:
    own = [other for lead in status.lead for other in _series(status, lead)[::-1]]
    if len(own) == len(status.lead):
        return Section("", [])
    names = {"Place": [other.target.place for other in own]} if status.lead[1:] else {}
    return Section("Status, year by year", [_table(status, "The chance of each class", own, names)])


def _table(
    status: Status, caption: str, found: Sequence[Standing], first: dict[str, list[str]]
) -> Table:
    columns: dict[str, list[str]] = dict(first)
    if found[0].target.year is not None:
        columns["Year"] = [str(own.target.year) for own in found]
    columns["Likeliest"] = [Badge(own.likeliest, own.tone) for own in found]
    names = {
        name: None
        for own in sorted(found, key=lambda own: -len(own.chances))
        for name in own.chances
    }
    for name in names:  # the space keeps a class called `year` from replacing that column
        shares = [own.chances.get(name) for own in found]
        columns[f"{capitalised(name)} "] = ["" if s is None else chance(s) for s in shares]
    quantities = list(dict.fromkeys(own.target.cell.quantity for own in found))
    measure = status.measure if len(quantities) == 1 else capitalised(" or ".join(quantities))
    columns[f"{measure} (95% interval)"] = [estimate(_scaled(status, own)) for own in found]
    if len({own.target.scale.goal for own in found}) > 1:
        columns["Goal"] = [status.limits(own) for own in found]
    notes = list(dict.fromkeys(own.estimate["note"] for own in found if own.estimate["note"]))
    if notes:
        marks = {note: f"({number})" for number, note in enumerate(notes, 1)}
        columns["Note"] = [marks.get(own.estimate["note"], "") for own in found]
        notes = [f"{mark} {note}" for note, mark in marks.items()]
    if {"run", "spawners"} <= set(quantities):
        notes.append("The forecast is of the run before harvest; earlier years are of spawners.")
    return Table(
        caption,
        [header.strip() for header in columns],
        list(zip(*columns.values(), strict=True)),
        "estimates",
        folded=len(found) > _MOST_ROWS_OPEN,
        note=" ".join(notes),
    )
