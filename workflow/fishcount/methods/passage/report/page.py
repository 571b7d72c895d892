"""The passage report: how many fish passed, how many of them were counted, and when they came."""

from collections.abc import Sequence

from fishcount.methods.passage.compare.analysis import TIMING
from fishcount.methods.passage.compare.details import Details
from fishcount.methods.passage.report import figures, wording
from fishcount.methods.passage.report.view import View
from fishcount.methods.passage.settings import (
    ALL_TRIALS,
    AVERAGE_TIMING,
    LINEAR,
    POOLED,
    STRATIFIED,
    Settings,
)
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Section, Summary, Table
from fishcount.report.effects import effects_figure
from fishcount.report.numbers import MISSING, bracketed, counted, estimate, in_fish, number, whole
from fishcount.report.sections import fit_section, key_figure
from fishcount.report.view import StudyView
from fishcount.study.results import Results

_EARLIER_SEASONS = 6
_OTHER_TOTALS = {
    ALL_TRIALS: ("With every trial", "keeps the efficiency trials that were set aside"),
    LINEAR: (
        "Linear",
        "draws straight lines across the gaps, and down to zero at the season's ends",
    ),
    AVERAGE_TIMING: (
        "Average timing",
        "expands the count by the share of the run that the same days held in earlier years",
    ),
    POOLED: ("Pooled Petersen", "takes one efficiency for the season, so its ± is too small"),
    STRATIFIED: ("Stratified Petersen", "takes each trial at face value until the next"),
}


def build(results: Results[Settings, Details]) -> Page:
    years = View.each(StudyView(results))
    latest = years[-1]
    return Page(
        headline=wording.headline(latest),
        key_figures=_key_figures(latest),
        answer=[wording.context(years), *_season_figures(years)],
        sections=[
            Section("Estimates", _totals(years)),
            Section("The trap's efficiency", _efficiency(latest) if latest.is_trap else []),
            Section("Run timing", _timing(years)),
            fit_section(latest.checks) if latest.checks else Section("", []),
        ],
        model_descriptions={results.settings.model_name: wording.description(latest)},
        assumption=wording.assumption(latest),
        summary=Summary(
            f"{latest.fish.capitalize()} that passed",
            [year.total for year in years],
            "season under way" if latest.is_under_way else "",
            is_projected=latest.is_under_way,
        ),
    )


def _key_figures(year: View) -> list[KeyFigure]:
    label = f"{'Expected total' if year.is_under_way else 'Total'}{year.in_year}"
    total = key_figure(label, *in_fish(year.total, year.counted))
    seen = ("Caught" if year.is_trap else "Counted") + f" to {year.last_count}" * year.is_under_way
    half, interval = year.timing("50%")
    return [
        KeyFigure(label, whole(year.counted)) if year.is_exact else total,
        KeyFigure(
            seen, whole(year.counted), f"{_percent(1 - year.share_not_counted)} of the total"
        ),
        KeyFigure(
            "Half of the run by" + " period" * (year.unit == "period"),
            half,
            "" if interval == MISSING else f"95% interval {interval}",
        ),
    ]


def _percent(share: float) -> str:
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "under 1%" if share < 0.01 else "over 99%"
    return f"{share:.0%}"


def _season_figures(years: Sequence[View]) -> list[Block]:
    latest = years[-1]
    caption = f"The fish of each {latest.unit}{latest.in_year}."
    blocks: list[Block] = [Figure("season", caption, [figures.season(latest)])]
    if len(years) > 1:
        caption = f"The running total of {latest.year}, with its 95% interval, and earlier years."
        running = Figure("running_total", caption, [figures.running_totals(years)])
        blocks.insert(0 if latest.is_under_way else 1, running)
    return blocks


def _totals(years: Sequence[View]) -> list[Block]:
    latest = years[-1]
    seen = "Caught" if latest.is_trap else "Counted"
    header = ["Year", "Total (95% interval)", seen, f"Not {seen.lower()}"]
    rows = [
        [
            f"{year.year or 'All'}{' (under way)' * year.is_under_way}",
            year.total_text,
            whole(year.counted),
            _percent(year.share_not_counted),
            whole(year.missed_steps),
        ]
        for year in reversed(years)
    ]
    header.append(f"{latest.unit.capitalize()}s missed")
    tables: list[Block] = [Table("The season's total", header, rows, "estimates"), _rules(years)]
    if len(years) == 1:
        return tables
    caption = (
        "Each year's total with its 95% interval. A hollow marker is a season under way, or one "
        "with over a quarter filled in."
    )
    return [Figure("totals", caption, [figures.totals(years)]), *tables]


def _rules(years: Sequence[View]) -> Table:
    rules = [rule for rule in _OTHER_TOTALS if any(y.row("total", model=rule) for y in years)]
    rows = [
        [str(year.year or "All"), *(_other_total(year, rule) for rule in rules)]
        for year in reversed(years)
    ]
    header = ["Year", *(_OTHER_TOTALS[rule][0] for rule in rules)]
    note = " ".join("“{}” {}.".format(*_OTHER_TOTALS[rule]) for rule in rules)
    return Table("The total by other rules", header, rows, "estimates", len(rows) > 12, note=note)


def _other_total(year: View, rule: str) -> str:
    row = year.row("total", model=rule)
    if row is None or row["sd"]:
        return estimate(row)
    return whole(row["mean"]) if year.is_exact or row["mean"] < 1000 else number(row["mean"])


def _efficiency(year: View) -> list[Block]:
    caption = (
        f"The share of passing fish that the trap caught{year.in_year}, with its 95% interval. A "
        "dot is the share of a release that came back, and larger dots are larger releases."
    )
    blocks: list[Block] = [Figure("efficiency", caption, [figures.efficiency(year)])]
    if effects := year.details["effects"]:
        blocks.append(effects_figure(effects, "Times the odds of capture", name="capture_effects"))
    return blocks


def _timing(years: Sequence[View]) -> list[Block]:
    rows = [
        [str(year.year or "All"), *(bracketed(*year.timing(share)) for share in TIMING)]
        for year in reversed(years)
    ]
    caption = f"The {years[-1].unit} by which each share of the run had passed (95% interval)"
    blocks: list[Block] = [Table(caption, ["Year", *TIMING], rows, "estimates", len(rows) > 12)]
    if earlier := years[-2 : -_EARLIER_SEASONS - 2 : -1]:
        caption = (
            f"The {counted(len(earlier), 'season')} before. Blue was counted, and orange was not."
        )
        blocks.append(Figure("earlier", caption, [figures.season(y, small=True) for y in earlier]))
    return blocks
