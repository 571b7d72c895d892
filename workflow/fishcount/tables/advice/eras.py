"""Changes of method that went in step with the years, so that no catches can clear them."""

import numpy as np
import pandas as pd

from fishcount.core.names import FIRST_YEAR, LAST_YEAR
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.conditions import Condition
from fishcount.tables.advice.effects import Effect, f_test

IN_PROPORTION = (0.5, 1.8)
"""The power of a column to which the catch is raised, if that column is effort."""
_CLEARLY = 0.005
_FEWEST_YEARS = 4
_MOST_STEPS = 3


def is_change_of_method(condition: Condition, sample: Sample) -> bool:
    """For a column that is set by the year: a new gear, or a number that only went one way."""
    if condition.kind == "labels":
        years = (sample.year - sample.year.mean()) / sample.year.std()
        has_eras = f_test(years, np.ones((len(years), 1)), condition.forms()[0]).chance < _CLEARLY
        return has_eras and condition.column.names(vocabulary.GEAR)
    by_year = pd.Series(condition.values).groupby(sample.year).median().dropna()
    steps = by_year.diff().dropna()
    # Codes for crews and pages start at 1, and another name for the year keeps pace with it.
    if (
        len(by_year) < _FEWEST_YEARS
        or by_year.min() <= 1
        or by_year.between(FIRST_YEAR, LAST_YEAR).all()
    ):
        return False
    if (steps == np.diff(by_year.index)).all() or steps.min() < 0 < steps.max():
        return False
    is_stepped = int(np.count_nonzero(steps)) <= _MOST_STEPS
    return _with_the_years(condition, sample).chance < _CLEARLY and (
        is_stepped or is_followed(condition, sample)
    )


def is_followed(condition: Condition, sample: Sample) -> bool:
    """Whether the years' catches are in proportion to the column."""
    if not condition.is_size:
        return False
    power = _with_the_years(condition, sample).slopes[0] / sample.share_with_fish
    return bool(IN_PROPORTION[0] < power < IN_PROPORTION[1])


def _with_the_years(condition: Condition, sample: Sample) -> Effect:
    """Its effect on the years' levels, if the fish had no trend."""
    survey = sample.survey.take(condition.given)
    levels = survey.split(np.column_stack([survey.log_catch, condition.forms()[0]]))[1]
    return f_test(levels[:, 0], np.ones((len(levels), 1)), levels[:, 1:])
