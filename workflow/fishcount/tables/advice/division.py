"""Unread columns that divide a study's sites among them, as lakes do."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.tables.advice import signs, vocabulary
from fishcount.tables.advice.catches import Sample
from fishcount.tables.advice.effects import f_test
from fishcount.tables.advice.expected import Expected, Found
from fishcount.tables.advice.unread import Unread, one_population
from fishcount.tables.record.problems import first_few, quoted

_FALSE_ALARMS = 0.02
_YEARS_FOR_A_TREND = 3


def dividing(sample: Sample, columns: Sequence[Unread], expected: Expected) -> Found:
    """A warning if the groups of sites differ, or are named as waters; otherwise a note."""
    nested = [column for column in columns if _holds_sites(column, sample)]
    nested.sort(key=lambda column: (not column.names(vocabulary.WATER), len(column.labels)))
    for column in nested:
        how = _difference(column, sample, _FALSE_ALARMS / len(nested))
        if how or column.names(vocabulary.WATER):
            sign = f"each site lies in one of them{f', and they differ in {how}' if how else ''}"
            yield nested, one_population(column, sign)
            return
    if nested:
        text = (
            f"The sites fall into groups by {first_few(quoted(c.name) for c in nested)}, with much "
            f"the same catches. For an answer for each, add `by: [{nested[0].name}]` to the study."
        )
        yield [], Caution("sites_in_groups", text, level="note")


def _holds_sites(column: Unread, sample: Sample) -> bool:
    codes, sites = column.codes[sample.rows], sample.place.max() + 1
    # Widths and depths are shared by a few sites too, so numbers must be shared by more.
    most = sites / (4 if column.is_numeric and not column.names(vocabulary.WATER) else 2)
    is_aside = vocabulary.says(column.name, vocabulary.ASIDE) or vocabulary.names_effort(
        column.name
    )
    is_whole = column.is_of_events and (codes >= 0).mean() > 0.9
    is_free = is_whole and not (is_aside or column.is_chosen)
    return is_free and len(column.labels) <= most and signs.nests(sample.place, codes)


def _difference(column: Unread, sample: Sample, level: float) -> str:
    """In what the groups differ by more than their sites do, if anything."""
    rows = pd.DataFrame({"catch": sample.log_catch, "year": sample.year})
    sites = rows.groupby(sample.place)
    catch, year = (rows - sites.transform("mean")).T.to_numpy()
    moments = pd.DataFrame({"both": catch * year, "year": year**2}).groupby(sample.place).sum()
    trends = (moments["both"] / moments["year"])[sites["year"].nunique() >= _YEARS_FOR_A_TREND]
    label = pd.Series(column.codes[sample.rows]).groupby(sample.place).max()
    for name, values in {"trend": trends, "their catches": sites["catch"].mean()}.items():
        groups = pd.get_dummies(label[values.index], dtype=float).to_numpy()
        scaled = (values / (values.std() or 1)).fillna(0).to_numpy()
        if len(values) and f_test(scaled, np.ones((len(values), 1)), groups).chance < level:
            return name
    return ""
