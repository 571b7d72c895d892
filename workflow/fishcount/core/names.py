"""Names and ranges on which every layer agrees."""

from typing import Literal

AVERAGE = "average"
"""The `model` of the mixture of all the models."""

FIRST_YEAR, LAST_YEAR = 1800, 2200
"""A column that is known to hold years may hold these."""
LAST_LIKELY_YEAR = 2099
"""A number or a date is only guessed to be a year up to this one."""

Shape = Literal["line", "factor", "curve"]
"""How a covariate acts."""
