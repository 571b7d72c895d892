"""The line of config that allows for an unread column, as far as the method can."""

import numpy as np

from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.conditions import Condition
from fishcount.tables.advice.expected import Expected
from fishcount.tables.advice.unread import cure
from fishcount.tables.files.body import group_codes
from fishcount.tables.record.problems import counted


def mending(condition: Condition, is_effort: bool, sample: Sample, expected: Expected) -> str:
    """The sentence of advice. `is_effort` is whether the catch is in proportion to the column."""
    name, catches = condition.column.name, sample.catches
    if expected.site and _tells_sites(condition, sample):
        return f"If it is the site, add `{expected.site.replace('HEADER', name)}` under `data`."
    if expected.effort and (is_effort or vocabulary.names_effort(name)):
        effort = expected.effort.replace("HEADER", name)
        if vocabulary.names_effort(name) or not catches.takes_covariates:
            return f"If it is effort, add `{effort}` under `data`."
        return (
            f"Under `data`, add `{effort}` if it is effort, or else `{_covariates(name, sample)}`."
        )
    is_month = condition.kind == "numbers" and np.isin(condition.values, range(1, 13)).all()
    if catches.takes_seasons and (is_month or condition.kind == "dates"):
        role = "month" if is_month else "date"
        return f"If it is the {role}, add `columns: {{{role}: {name}}}` under `data`."
    if catches.takes_covariates:
        if condition.kind == "dates":
            month = f"derive: {{Month: {{month_of: {name}}}}}"
            return f"Under `data`, add `{month}` and `{_covariates('Month', sample)}`."
        empty = int((condition.column.codes < 0).sum())
        fill = f"fill its {counted(empty, 'empty cell')} and " if empty else ""
        return f"To allow for it, {fill}add `{_covariates(name, sample)}` under `data`."
    if condition.kind == "numbers":
        low, high = np.nanquantile(condition.values, [0.25, 0.75], method="nearest")
        if condition.codes.max() > 2:
            kept = f"where: {{{name}: {{min: {low:g}, max: {high:g}}}}}"
            return f"To compare like with like, add `{kept}` under `data`."
    if condition.kind == "dates":
        return "Leave out the surveys made out of season."
    return cure([condition.column], {})


def _covariates(name: str, sample: Sample) -> str:
    named = [c.partition(":")[2] for c in sample.frame if c.startswith("covariates:")]
    return f"columns: {{covariates: [{', '.join([*named, name])}]}}"


def _tells_sites(condition: Condition, sample: Sample) -> bool:
    """Whether it has several labels, each met about once a year."""
    if condition.kind != "labels" or condition.codes.max() < 2:
        return condition.column.names(vocabulary.SITE)
    visits = group_codes([sample.survey.group, condition.codes], len(sample.rows)).max() + 1
    return visits > 0.9 * len(sample.rows) or condition.column.names(vocabulary.SITE)
