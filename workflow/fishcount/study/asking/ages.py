"""Columns of fish by age, and whether a row of them is a brood or a run."""

from collections.abc import Sequence

from fishcount.study.ages import ages_in_headers
from fishcount.study.asking import names, shapes
from fishcount.study.asking.proposal import Guess, Proposal
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column


def by_age(found: Proposal) -> list[Column]:
    """The columns whose headers are ages, youngest first. They need no entry in `columns`."""
    if not found.sketch.has_header:
        return []
    columns = list(map(found.sketch.column, ages_in_headers(shapes.headers(found.sketch.columns))))
    found.taken += columns
    return columns or _numbered_ages(found)


def _numbered_ages(found: Proposal) -> list[Column]:
    runs = [run for run in shapes.numbered(found.free).values() if 0 < min(run) < max(run) <= 15]
    maps = [{age: column.name for age, column in run.items()} for run in runs]
    choices = [Choice(own, ", ".join(own.values())) for own in maps]
    none = [Choice(None, "None are")]
    # Passes and sites are numbered from 1, and few fish come back at that age.
    choices = choices + none if runs and min(runs[0]) > 1 else none + choices
    chosen = found.choose("data.columns.ages", "Which columns are fish by total age?", *choices)
    columns = list(map(found.sketch.column, (chosen or {}).values()))
    if columns:
        found.columns["ages"] = Guess(chosen, "each age, and its header")
        found.taken += columns
    return columns


def is_brood_table(
    found: Proposal, when: Column | None, columns: Sequence[Column], is_likely: bool = False
) -> bool:
    """Whether the ages of a row are the young of that year's spawners, or that year's run."""
    if when and names.says(when.name, "brood broodyear"):
        is_by_brood = True
    elif when and names.says(when.name, "return ret run calendar returnyear"):
        is_by_brood = False
    else:
        choices = [
            Choice("return_year", "The fish that came back in that year"),
            Choice("brood_year", "The young of that year's spawners, as in a brood table"),
        ]
        if is_likely or _old_fish_are_still_at_sea(columns):
            choices.reverse()
        answer = found.choose("ages_by", "What are the fish by age in a year's row?", *choices)
        is_by_brood = answer == "brood_year"
    value = "brood_year" if is_by_brood else "return_year"
    found.settings["ages_by"] = Guess(value, "what the year of a row is")
    return is_by_brood


def _old_fish_are_still_at_sea(columns: Sequence[Column]) -> bool:
    """Whether the older of the main ages end before the younger, as in a brood table."""
    whole = sum(column.numbers.sum() for column in columns)
    main = [column for column in columns if column.numbers.sum() > 0.03 * whole]
    ends = [column.numbers[column.numbers > 0].index.max() for column in main]
    return len(ends) > 1 and ends[-1] < ends[0]
