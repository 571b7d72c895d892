"""The report of a study with years: the latest year, the change, and density over time."""

from collections.abc import Sequence

from fishcount.inference.power import MIN_YEARS
from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.compare.programme import MIN_FISH_A_YEAR, TREND_MODEL
from fishcount.methods.removal.fit.planning import PROGRAMME
from fishcount.methods.removal.report import effects, figures, river, sections, yearly_figures
from fishcount.methods.removal.report.view import View
from fishcount.methods.removal.report.wording import (
    YearlyChange,
    catch_key,
    fish_held,
    judged_trend,
    percent_change,
    trend_sentence,
)
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Section, Summary, Table
from fishcount.report.changes import (
    NONE_FOUND,
    Change,
    trend_span,
)
from fishcount.report.numbers import MISSING, bracketed, chance, estimate, whole
from fishcount.report.power import power_section
from fishcount.report.sections import key_estimate, key_figure

_MOST_YEARS_OPEN = 10


def build(years: Sequence[View]) -> Page:
    latest, change = years[-1], YearlyChange(years[-1])
    trend = latest.results.estimate("trend", model=TREND_MODEL)
    decline = latest.results.analyses[PROGRAMME].details.get("trend_decline") if trend else None
    trend_words = trend_sentence(trend, years[0].year, latest.results.is_trusted, decline)
    long_term = judged_trend(trend, latest.results.is_trusted, decline)
    headline, below = [fish_held(latest), change.sentence], [sections.basis(latest), change.caveat]
    (headline if long_term else below).append(trend_words)
    parts = effects.section, sections.sites, sections.index, sections.fit, sections.across_sites
    return Page(
        headline=" ".join(filter(None, headline)),
        key_figures=_key_figures(latest, change, trend, years[0]),
        answer=[*river.figure(years), *_over_time(years), " ".join(filter(None, below))],
        sections=[_each_place(years), _by_year(years), _power(years), *(s(latest) for s in parts)],
        summary=river.leading(_summary(years, change, long_term), years),
    )


def _summary(years: Sequence[View], last: YearlyChange, trend: Change) -> Summary:
    """The study in brief. Its state is the graver of the trend and the last change.

    So one good year hides no long fall.
    """
    latest = years[-1]
    densities = [row for year in years if (row := _density(year))]
    if not latest.survey.caught.any():
        state, change = f"none caught in {latest.year}", NONE_FOUND
    elif trend.is_fall or (trend and not last.judged.is_fall):
        state, change = f"{trend.ongoing} since {years[0].year}", trend
    else:
        state, change = last.state, last.judged
    answer, earlier = (densities, []) if _density(latest) else ([], densities)
    return Summary(f"Fish {latest.per}", answer, state, "", change, _none_caught(years), earlier)


def _none_caught(years: Sequence[View]) -> list[int]:
    return [year.year or 0 for year in years if not year.survey.caught.any()]


def _density(year: View) -> Estimate | None:
    """The year's overall density, or None where it would be the prior's."""
    return None if year.is_prior else year.row("overall_density")


def _key_figures(
    latest: View, change: YearlyChange, trend: Estimate | None, first: View
) -> list[KeyFigure]:
    keys = [key_estimate(f"Fish {latest.per} in {latest.year}", _density(latest))]
    keys = river.key(latest) or keys
    if latest.is_prior or not latest.survey.caught.any():
        keys = [catch_key(latest)]
    if change.ratio and change.has_fish:
        label = f"Change{' at the sites' if latest.river else ''} since {change.since}"
        keys.append(key_figure(label, *percent_change(change.ratio)))
    if trend:
        keys.append(key_figure(f"Yearly change since {first.year}", *trend_span(trend)))
    return [*keys, *sections.capture_key(latest)][:3]


def _over_time(years: Sequence[View]) -> list[Block]:
    if len(years) == 1:
        return [figures.density_figure(years[0])]
    known = [year for year in years if not year.is_prior]
    if not known:
        return []
    caption = "Density over all the sites fished in each year, with 95% intervals."
    places = set(years[-1].survey.places)
    if any(set(year.survey.places) != places for year in known):
        caption += (
            f" An open point is a year whose sites are not those of {years[-1].year}, which moves "
            "it too. The change and the trend compare like with like."
        )
    return [
        Figure("density", caption, [yearly_figures.overall(known, places, _none_caught(years))])
    ]


def _each_place(years: Sequence[View]) -> Section:
    known = [year for year in years if not year.is_prior]
    figure = yearly_figures.each_place(known) if len(known) > 1 else None
    return Section("Each site, year by year", [figure] if figure else [])


def _by_year(years: Sequence[View]) -> Section:
    rows, has_river = [], any(year.river for year in years)
    for year in reversed(years):
        change, total = YearlyChange(year), None if year.is_prior else year.row("total_abundance")
        shown = change.has_fish and change.decline is not None
        rows.append(
            [
                str(year.year),
                *([sections.fish_cell(year.river)] if has_river else []),
                sections.fish_cell(total, year.survey.least_total),
                estimate(_density(year)),
                bracketed(*percent_change(change.ratio)) if shown and change.ratio else MISSING,
                chance(change.decline or 0) if shown else MISSING,
                whole(year.survey.caught.sum()),
                whole(year.survey.place_count),
            ]
        )
    header = ["Year", *(["Whole river", "Fish at the sites"] if has_river else ["Fish"])]
    header += [f"Fish {years[-1].per}", "Change", "Chance of a fall", "Caught", "Sites"]
    caption = "Each year, and its change on the sites shared with the one before (95% interval)"
    table = Table(caption, header, rows, "estimates", folded=len(rows) > _MOST_YEARS_OPEN)
    return Section("Year by year", [table])


def _power(years: Sequence[View]) -> Section:
    if len(years) < MIN_YEARS:
        return power_section(None)
    if outlook := years[0].results.analyses[PROGRAMME].details.get("outlook"):
        return power_section(outlook)
    return power_section(
        None,
        f"This cannot be said. It takes {MIN_YEARS} years that are linked by sites fished more "
        f"than once, and about {MIN_FISH_A_YEAR} fish a year from those sites.",
    )
