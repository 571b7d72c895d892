"""A year's fish, their change and the trend, in a manager's words."""

from dataclasses import dataclass

from fishcount.inference.summaries import Estimate
from fishcount.methods.removal.report.view import View
from fishcount.report.blocks import KeyFigure
from fishcount.report.changes import (
    COUNTED_CHANGE,
    NO_CHANGE,
    TOO_FEW,
    TREND,
    Change,
    by_how_much,
    ratio_span,
    too_few,
    trend_span,
)
from fishcount.report.numbers import (
    capitalised,
    chance,
    counted,
    in_fish,
    point,
    span,
    whole,
    with_interval,
)

_FEWEST_FISH = 10
"""In the two years together, for a change to be put in words."""


def fish_held(study: View) -> str:
    """The headline's first sentence."""
    survey, density = study.survey, study.row("overall_density")
    where = "fished site" if survey.place_count == 1 else f"{survey.place_count:,} fished sites"
    when = "" if study.year is None else f"in {study.year} "
    if not survey.caught.any():
        text = f"no fish were caught at the {where}, though some may have been missed."
    elif study.is_prior:
        text = (
            f"the {where} held at least the {whole(survey.least_total)} fish caught"
            f"{study.on_average}. Without a second pass, the data cannot tell how many were missed."
        )
    elif study.river:
        fish = with_interval(*in_fish(study.river, survey.least_total), "fish")
        text = (
            f"the whole river held about {fish}, or {point(study.row('river_density'))} "
            f"{study.per}. About {study.total[0]} of them were at the {where}."
        )
    elif survey.mixes_years:
        level = with_interval(point(density), span(density), f"fish {study.per}")
        text = f"over several years, the {where} held about {level}."
    else:
        text = f"the {where} held about {with_interval(*study.total, f'fish{study.on_average}')}"
        is_whole = survey.place_count == 1 and study.multiplier == 1
        text += "." if is_whole else f", or {point(density)} {study.per}."
    return capitalised(when + text)


def catch_key(study: View) -> KeyFigure:
    label = "Fish caught" if study.year is None else f"Fish caught in {study.year}"
    where = f"at {counted(study.survey.place_count, 'fished site')}"
    return KeyFigure(label, whole(study.survey.caught.sum()), where)


@dataclass(frozen=True)
class YearlyChange:
    """The change from the last year with the same sites to this one, in words."""

    study: View

    @property
    def since(self) -> int | None:
        compared = self.study.details.get("compared")
        return compared["year"] if compared else None

    @property
    def has_fish(self) -> bool:
        compared = self.study.details.get("compared")
        return bool(compared and compared["caught_before"] + compared["caught_now"] >= _FEWEST_FISH)

    @property
    def ratio(self) -> Estimate | None:
        row = self.study.row("change")
        return row if row and row["median"] is not None else None

    @property
    def decline(self) -> float | None:
        row = self.study.row("decline")
        return row["mean"] if row else None

    @property
    def judged(self) -> Change:
        """Judged by the less certain of two chances: at these sites, and in the wider water."""
        if self.decline is None or not self.has_fish:
            return NO_CHANGE
        wider, study = self.study.row("wider_decline"), self.study
        chances = [self.decline, *([wider["mean"]] if wider else [])]
        decline = min(chances, key=lambda p: abs(p - 0.5))
        before = View(study.results, self.since)
        # With single passes, a change in catchability cannot be told from one in numbers.
        shown = all(s.shows_capture or not s.caught.any() for s in (study.survey, before.survey))
        trusted = study.results.is_trusted and shown
        return Change.of(decline, COUNTED_CHANGE, trusted)

    @property
    def words(self) -> str:
        return self.judged.done

    @property
    def state(self) -> str:
        if self.since is None:
            return ""
        if not self.has_fish:
            return TOO_FEW
        if self.decline is None:
            return "change unknown"
        return f"{self.words or 'no clear change'} since {self.since}"

    @property
    def sentence(self) -> str:
        if self.since is None:
            return ""
        if not self.has_fish:
            return too_few(self.since)
        if self.decline is None:
            return f"The change since {self.since} is unknown."
        places, where = self.study.details["compared"]["places"], ""
        before = View(self.study.results, self.since)
        if self.study.river or places != max(s.survey.place_count for s in (self.study, before)):
            where = f" at the {counted(places, 'site')} fished in both years"
        if not self.words and (here := Change.of(self.decline, COUNTED_CHANGE, True)):
            return (
                f"The chance of a {here.direction} since {self.since} is {chance(here.chance)}"
                f"{where or ' at these very sites'}, but they differ too much to show one beyond."
            )
        if not self.words:
            return f"There is no clear change since {self.since}{where}."
        text = f"Numbers have {self.words} since {self.since}{where}{self.judged.odds}"
        if self.ratio is None or not self.study.details["compared"]["caught_now"]:
            return f"{text}."
        return f"{text}, {by_how_much(self.ratio['median'])}."

    @property
    def caveat(self) -> str:
        """Why the headline is less sure than the table."""
        wider = self.study.row("wider_decline")
        if self.decline is None or wider is None or not self.has_fish:
            return ""
        own, beyond = (max(p, 1 - p) for p in (self.decline, wider["mean"]))
        if not any(own >= bar > beyond for bar in COUNTED_CHANGE):
            return ""
        return (
            f"At these very sites the chance of a {'fall' if self.decline > 0.5 else 'rise'} is "
            f"{chance(own)}. But they changed so differently that for the water that they stand "
            f"for it is {chance(beyond)}, and the headline follows that."
        )


def percent_change(ratio: Estimate) -> tuple[str, str]:
    return ratio_span(ratio["q2.5"], ratio["median"], ratio["q97.5"])


def judged_trend(trend: Estimate | None, trusted: bool, decline: float | None) -> Change:
    """Formats 1 and 2 did not store the chance of a `decline`, so the interval decides there."""
    if decline is None:
        return Change.of_slope(trend, trusted)
    return Change.of(decline, TREND, trusted)


def trend_sentence(
    trend: Estimate | None, since: int | None, trusted: bool, decline: float | None = None
) -> str:
    if trend is None:
        return ""
    if not (change := judged_trend(trend, trusted, decline)):
        return f"Over the years since {since} there is no clear trend."
    return (
        f"The trend since {since} is {change.worded('down', 'up')}{change.odds}, by about "
        f"{trend_span(trend)[0].lstrip('+-')} a year."
    )
