"""The report of a study of redds."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_counts.clean.redds import SEEN, SEEN_SD, walked_sizes
from fishcount.methods.spawner_counts.compare.details import Details
from fishcount.methods.spawner_counts.report.wording import as_given
from fishcount.methods.spawner_counts.settings import TOTAL, Settings, Uncertain
from fishcount.report import style
from fishcount.report.blocks import Figure, KeyFigure, Page, Panel, Section, Summary, Table
from fishcount.report.changes import NO_CHANGE, NONE_FOUND
from fishcount.report.numbers import MISSING, bracketed, counted, in_fish, whole, with_interval
from fishcount.report.river import CHOSEN_BY_EYE, share_sampled
from fishcount.report.time_chart import TimeChart
from fishcount.study.frame.reaches import of_year
from fishcount.study.results import Results

_TITLES = {
    "redds": "Redds",
    "spawners": "Spawners",
    "river_redds": "Redds, whole river",
    "river_spawners": "Spawners, whole river",
}
_MOST_ROWS_OPEN = 15


@dataclass(frozen=True)
class _View:
    results: Results[Settings, Details]

    @cached_property
    def surveys(self) -> pd.DataFrame:
        return self.results.data["redds"]

    @cached_property
    def years(self) -> list[int]:
        return sorted(set(self.surveys["year"]))

    @cached_property
    def latest(self) -> pd.DataFrame:
        return self.surveys[self.surveys["year"] == self.years[-1]]

    @cached_property
    def quantities(self) -> list[str]:
        """Those that the latest year has. The last is the answer."""
        return [quantity for quantity in _TITLES if self.row(quantity, self.years[-1])]

    @property
    def has_river(self) -> bool:
        return "river_redds" in self.quantities

    def row(self, quantity: str, year: int) -> Estimate | None:
        """Of all the rivers together."""
        return self.results.estimate(quantity, TOTAL if self.surveys["river"].any() else "", year)

    def reaches(self, year: int) -> set[tuple[str, str]]:
        own = self.surveys[self.surveys["year"] == year]
        return set(zip(own["river"], own["reach"], strict=True))

    def is_like_latest(self, year: int) -> bool:
        """Whether the year's answer is for the same water as the latest year's."""
        return self.has_river or self.reaches(year) == self.reaches(self.years[-1])


def build(results: Results[Settings, Details]) -> Page:
    study = _View(results)
    year, answer, found = study.years[-1], study.quantities[-1], study.latest["count"].sum()
    by_year, season = _by_year(study), _season(study)
    shown = [q for q in study.quantities if q != "redds" or not _is_exact(study.row(q, year))]
    keys = [_key(f"{_TITLES[q]} in {year}", study.row(q, year)) for q in shown[::-1][:2]]
    alike = (study.row(answer, y) for y in study.years if study.is_like_latest(y))
    return Page(
        headline=_headline(study),
        key_figures=[*keys, KeyFigure(f"Redds counted in {year}", whole(found), _where(study))],
        answer=[*(by_year or season), _basis(study)],
        sections=[
            Section("Year by year", [_estimates(study)]),
            Section(f"The surveys of {year}", [*(season if by_year else []), _reaches(study)]),
        ],
        assumption=_assumption(study),
        summary=Summary(
            _TITLES[answer],
            [row for row in alike if row],
            "" if found else f"no redds found in {year}",
            change=NO_CHANGE if found else NONE_FOUND,
        ),
    )


def _is_exact(row: Estimate | None) -> bool:
    return row is None or row["q2.5"] == row["q97.5"]


def _key(label: str, row: Estimate | None) -> KeyFigure:
    value, limits = in_fish(row)
    return KeyFigure(label, value, "taken as exact" if _is_exact(row) else f"95% interval {limits}")


def _where(study: _View) -> str:
    reaches = study.reaches(study.years[-1])
    if not any(reach for _, reach in reaches):
        return "on the water walked"
    return f"on the {len(reaches):,} reaches walked" if len(reaches) > 1 else "on the reach walked"


def _headline(study: _View) -> str:
    year, answer = study.years[-1], study.quantities[-1]
    row, unit = study.row(answer, year), answer.removeprefix("river_")
    found = f"{counted(study.latest['count'].sum(), 'redd')} {_where(study)}"
    if not study.latest["count"].any():
        text = f"In {year} no redds were found {_where(study)}."
        if row is None or _is_exact(row):
            return text
        return f"{text} Up to about {whole(row['q97.5'])} {unit} could have been missed."
    if answer == "redds" and _is_exact(row):
        return f"In {year} crews found {found}."
    size = f"{in_fish(row)[0]} {unit}" if _is_exact(row) else with_interval(*in_fish(row), unit)
    if study.has_river:
        return f"In {year} the whole river had about {size}. Crews found {found}."
    return f"In {year} crews found {found}, which means about {size} there."


def _basis(study: _View) -> str:
    text = "Each redd was recorded once, so the surveys and reaches of a season are added."
    if study.has_river:
        frame = of_year(study.results.data["frame"], study.years[-1])
        text += f" {share_sampled(walked_sizes(study.latest).sum(), frame, 'walked')}"
    else:
        text += " Water that was not walked is not in the figure."
    if not study.results.settings.fish_per_redd:
        text += " The figures are redds, not fish: `fish_per_redd` turns them into spawners."
    return text


def _assumption(study: _View) -> str:
    pairs = study.latest[[SEEN, SEEN_SD]].drop_duplicates().to_numpy()
    seen = [Uncertain(mean=mean, sd=sd) for mean, sd in pairs]
    is_all = all(share.mean == 1 for share in seen)
    text = "crews finding " + ("every redd" if is_all else f"{as_given(seen, 100)}% of the redds")
    if fish := study.results.settings.fish_per_redd:
        text += f", and {as_given([fish])} spawners for each redd"
    text += ". The counts cannot confirm that. If crews find fewer, the estimate is too low."
    if any(not given.sd for given in [*([] if is_all else seen), *filter(None, [fish])]):
        text += " A figure with no ± is taken as exact."
    return f"{text} {CHOSEN_BY_EYE}" if study.has_river else text


def _by_year(study: _View) -> list[Figure]:
    if len(study.years) < 2:
        return []
    answer, chart = study.quantities[-1], TimeChart(study.years)
    rows = [study.row(answer, year) for year in study.years]
    unlike = [not study.is_like_latest(year) for year in study.years]
    chart.points(rows, hollow=unlike)
    chart.from_zero()
    caption = f"{_TITLES[answer]}, by year, with 95% intervals."
    if any(unlike):
        caption += f" A hollow point is for other reaches than those of {study.years[-1]}."
    alt = f"{_TITLES[answer]} by year, ending at {in_fish(rows[-1])[0]} in {study.years[-1]}."
    return [Figure("redds", caption, [chart.panel(_TITLES[answer], alt)])]


def _season(study: _View) -> list[Figure]:
    daily = study.latest.groupby("day")["count"].sum()
    if len(daily) < 2:
        return []
    year = study.years[-1]
    dates = pd.Timestamp(year, 1, 1) + pd.to_timedelta(daily.index - 1, unit="D")
    figure, axes = style.chart()
    axes.plot(daily.index, daily.cumsum(), "o-", markersize=3.5, color=style.BLUE)
    ticks = slice(None, None, 1 + len(daily) // 6)
    axes.set_xticks(daily.index[ticks], [f"{date.day} {date:%b}" for date in dates[ticks]])
    axes.set(xlabel="Survey date", ylabel="Redds counted so far", ylim=(0, None))
    style.plain_ticks(axes.yaxis)
    caption = f"Redds counted through {year}. The line levels off if the surveys saw spawning end."
    alt = f"Redds counted through {year}, reaching {whole(daily.sum())}."
    return [Figure("redd_season", caption, [Panel(figure, alt)])]


def _estimates(study: _View) -> Table:
    def cell(row: Estimate | None) -> str:
        return in_fish(row)[0] if _is_exact(row) else bracketed(*in_fish(row))

    estimates, rows = study.results.rows["estimates"], []
    shown = ["redds_counted", *study.quantities]
    runs = dict.fromkeys((r["year"], r["group"]) for r in estimates if r["quantity"] in shown)
    several = len({group for _, group in runs} - {TOTAL}) > 1
    for year, group in sorted(runs, key=lambda run: -run[0]):
        if several or group != TOTAL:
            count, *others = (study.results.estimate(q, group, year) for q in shown)
            found = whole(count["median"]) if count else MISSING
            rows.append([str(year), *([group] if several else []), found, *map(cell, others)])
    header = ["Year", *(["River"] if several else []), "Counted"]
    header += [_TITLES[quantity] for quantity in study.quantities]
    caption = "Each season (95% interval)"
    return Table(caption, header, rows, "estimates", folded=len(rows) > _MOST_ROWS_OPEN)


def _reaches(study: _View) -> Table:
    rows = [
        [" ".join(place).strip() or "All", whole(own["count"].sum()), whole(len(own))]
        for place, own in study.latest.groupby(["river", "reach"])
    ]
    header = ["Reach", "Redds counted", "Surveys"]
    return Table("Each reach", header, rows, folded=len(rows) > _MOST_ROWS_OPEN)
