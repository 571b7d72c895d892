"""The sentences of a passage report."""

from collections.abc import Sequence

import numpy as np

from fishcount.methods.passage.compare.cautions import step_name
from fishcount.methods.passage.report.view import View
from fishcount.report.numbers import chance, counted, in_fish, listed, number, whole, with_interval
from fishcount.study.goals.settings import ends_of
from fishcount.study.years import year_spans

_FEWEST_TO_COMPARE = 3


def headline(year: View) -> str:
    total = with_interval(*in_fish(year.total, year.counted), year.fish)
    about = "About" if year.results.is_trusted else "Possibly about"
    seen = f"{whole(year.counted)} {'caught' if year.is_trap else 'counted'}"
    if year.is_under_way:
        return (
            f"In-season estimate: {about.lower()} {total} will have passed{year.in_year}, with "
            f"{seen} up to {year.last_count}."
        )
    if not year.is_exact:
        return f"{about} {total} passed{year.in_year}, with {seen}."
    passed = f"{whole(year.counted)} fish passed{year.in_year}"
    if not year.results.is_trusted:
        return f"By the counts, {passed}; but see the warnings."
    if (year.rows["share"] < 1).any():
        return f"{passed}, and hardly any were missed."
    return f"{passed}, and every {year.unit} was counted."


def context(years: Sequence[View]) -> str:
    year, sentences = years[-1], []
    first, last = (year.step_label(step) for step in year.rows["step"].iloc[[0, -1]])
    ends = f"{first} to {last}" if year.unit == "day" else f"periods {first} to {last}"
    sentences.append(f"The total is for {ends}.")
    if year.missed_steps:
        sentences.append(f"There is no count for {counted(year.missed_steps, year.unit)}.")
    if partly := int(year.rows["share"].between(0, 1, "neither").sum()):
        sentences.append(
            f"Counts that cover only part of a {year.unit} were expanded ({partly:,})."
        )
    if year.is_under_way:
        sentences.append(
            f"About {year.details['after_counts']:.0%} of the run is expected after "
            f"{year.last_count}, so the estimate will move as counts come in. If counting has "
            "ended for the year, it stands as the estimate of the whole run."
        )
        sentences += _outlook(year)
    if len(years) > _FEWEST_TO_COMPARE:
        earlier = [other.total["median"] for other in years[:-1]]
        sentences.append(
            f"The {len(earlier)} earlier years ranged from {number(min(earlier))} to "
            f"{number(max(earlier))}, with a median of {number(np.median(earlier))}."
        )
    return " ".join(sentences)


def _outlook(year: View) -> list[str]:
    """How the season stands against the lower end of its goal."""
    goal = ends_of(year.settings.for_part(year.results.part).escapement_goal)
    if not goal or not (short := year.row("below_goal")):
        return []
    if year.counted >= goal[0]:
        return [f"The count has already reached {whole(goal[0])}."]
    steps, running = year.rows["step"], np.array(year.details["running_total"]["median"])
    text = f"The chance of reaching {whole(goal[0])} is {chance(1 - short['mean'])}"
    if running[-1] < goal[0]:
        return [f"{text}."]
    return [f"{text}, at about {step_name(year.rows, steps[running >= goal[0]].iloc[0])}."]


def assumption(year: View) -> str:
    if year.is_trap:
        return (
            "Marked fish survive, keep their marks, and are as likely to be caught as the others. "
            "If some die or stay behind, the total is too high."
        )
    sentences = []
    if year.is_under_way:
        sentences.append(
            "The rest of the run differs from the usual no more than other years did. An unusually "
            "late run looks like a weak one at first, and an early run like a strong one."
        )
    if (share := year.details["in_gaps"]) >= 0.01:
        doubled = number(year.total["median"] * (1 + share))
        sentences.append(
            f"Fish ran on the missed {year.unit}s as the counts around them suggest. A weir that "
            "fails in a flood may miss the heaviest days: if twice as many passed then, the total "
            f"would be about {doubled}."
        )
    if year.rows["share"].between(0, 1, "neither").any():
        sentences.append(
            "The hours watched are like the others. If fish pass mostly at night and only days "
            "are watched, the total is too low."
        )
    return " ".join(sentences) or (
        "Every fish that passed during the season was counted, and only once. Fish that slip by "
        "unseen make the total too low."
    )


def description(year: View) -> str:
    lenders = listed(year_spans(year.details["lenders"]))
    shape = f"the run's shape in {lenders}" if lenders else "a broad rise and fall"
    text = f"A gap is filled from the {year.unit}s around it, the year's own timing, and {shape}."
    return text + " The trap's efficiency drifts around one level." * year.is_trap
