"""The sentences of a spawner_counts report."""

from collections.abc import Sequence
from itertools import compress
from statistics import median

from fishcount.methods.spawner_counts.report.view import View
from fishcount.methods.spawner_counts.settings import Model, Uncertain
from fishcount.report.numbers import MISSING, listed, number, point, rounded, span, with_interval

_FEWEST_EARLIER_YEARS = 3


def headline(study: View) -> str:
    row, year, place = study.answer, study.years[-1], _place(study)
    if study.saw_no_fish:
        return (
            f"In {year} no fish were seen{place}. Up to about {upper_limit(study)} {study.unit} "
            "could have been missed, or more if the run came outside the surveys."
        )
    if study.missed_the_run:
        return (
            f"In {year} the surveys missed part of the run{place}, so its size is uncertain: "
            f"{span(row)} {study.unit} (95% interval), with a middle estimate of {point(row)}."
        )
    return f"In {year} there were about {with_interval(point(row), span(row), study.unit + place)}."


def _place(study: View) -> str:
    names, rivers = [curve["river"] for curve in study.latest], len(study.rivers)
    if rivers == 1:
        return f" in {names[0]}" if names[0] else ""
    if len(names) == 1:
        return f" in {names[0]}, the only river surveyed that year"
    if len(names) == rivers:
        return f" in the {rivers} rivers together"
    return f" in the {len(names)} of {rivers} rivers surveyed that year"


def upper_limit(study: View) -> str:
    most = study.answer and study.answer["q97.5"]
    return rounded(most, most) if most else MISSING


def assumption(study: View) -> str:
    if not study.results.settings.gives_spawners:
        return (
            "crews seeing the same share of the fish on every survey. Fish that they miss are not "
            "in the figure, so it errs low."
        )
    in_latest = [curve["year"] == study.years[-1] for curve in study.details["curves"]]
    stays, shares = zip(*compress(study.expansions, in_latest), strict=True)
    text = (
        f"a fish staying {as_given(stays)} days, and a survey counting {as_given(shares, 100)}% "
        "of the fish present. The counts cannot confirm either. If fish stay longer the estimate "
        "is too high; if crews see fewer it is too low."
    )
    given = zip(("the stay", "the share counted"), zip(*study.expansions, strict=True), strict=True)
    if exact := [name for name, values in given if not any(value.sd for value in values)]:
        text += f" The intervals take {listed(exact)} as exact."
    return text


def as_given(values: Sequence[Uncertain], scale: float = 1) -> str:
    means = [value.mean * scale for value in values]
    low, high = (number(mean, 2).removesuffix(".0") for mean in (min(means), max(means)))
    if low != high:
        return f"{low} to {high}"
    sd = max(value.sd for value in values)
    return f"{median(means):.3g}" + (f" ± {sd * scale:.3g}" if sd else "")


def context(study: View) -> list[str]:
    """What a reader needs before setting the answer beside other numbers."""
    paragraphs = []
    if not study.results.settings.gives_spawners:
        paragraphs.append(
            "No `residence_days` was given, so the figures are fish-days, not fish: one fish "
            "counted on ten days is ten fish-days. Divide by the days that a fish stays to get "
            "spawners."
        )
    earlier = [row["median"] for row in study.like_years[:-1] if row["median"] is not None]
    if len(earlier) >= _FEWEST_EARLIER_YEARS:
        low, usual, high = (number(of(earlier), 2) for of in (min, median, max))
        where = " in the same water" if not study.is_complete else ""
        paragraphs.append(
            f"The middle estimates of {len(earlier)} earlier years{where} run from {low} to "
            f"{high} {study.unit}, with a median of {usual}."
        )
    if not study.is_complete:
        paragraphs.append(
            "Not every river was surveyed every year, so yearly totals cover different rivers. "
            "Compare years within a river."
        )
    return paragraphs


def describe(model: Model) -> str:
    shape = {
        "gaussian": "a bell curve",
        "skewed": "a bell curve that may lean early or late",
        "beta": "a skewed curve within the season",
    }[model.shape]
    pooling = {
        "partial": "borrows its timing from other rivers and years",
        "none": "has a timing of its own",
    }[model.pooling]
    abundance = {
        "free": "Its size is its own",
        "shared": "A river takes the same share of every year's fish",
    }[model.abundance]
    errors = {
        "square_root": "the large counts decide the curve, and stragglers cannot bend it",
        "negative_binomial": "larger counts have larger errors",
        "normal": "every count has the same error",
    }[model.errors]
    laplace = " Small river and year effects are shrunk more." if model.effects == "laplace" else ""
    return f"Each run is {shape} and {pooling}. {abundance}; {errors}.{laplace}"
