"""What to do about a column that explains the catches, and could pass for a change in the fish."""

from fishcount.study.asking import shapes
from fishcount.study.asking.proposal import Guess, Proposal
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column

_CODES = (0, 12)
"""Whole numbers in this range are months, zones or boats more often than amounts."""


def ask_of_influence(found: Proposal, column: Column) -> None:
    if column.cells.hasnans:
        return  # it cannot be a covariate as it is, and the run's warning says what to do
    name = f"Month of {column.name}" if column.is_date else column.name
    is_code = column.is_date or shapes.within(column, *_CODES)
    choices = [
        Choice(name, "It changes what is caught, as month, depth or gear do: allow for it"),
        Choice(None, "It follows the number of fish, or does not matter: leave it out"),
    ]
    # An amount may be another count of the same fish, which would explain the trend away.
    if column.is_number and not is_code:
        choices.reverse()
    text = f"Catches go with this column, and it changes over the years. {shapes.described(column)}"
    if found.choose("data.columns.covariates", text, *choices) is None:
        return found.decline([column])
    if column.is_date:
        found.add("derive", {name: {"month_of": column.name}}, "from the date")
    before = found.columns["covariates"].value if "covariates" in found.columns else []
    found.columns["covariates"] = Guess([*before, name], "the trend is for fixed values of these")
    found.taken.append(column)
    if is_code:
        factors = found.settings["covariates"].value if "covariates" in found.settings else {}
        found.settings["covariates"] = Guess(factors | {name: "factor"}, "codes, not amounts")
