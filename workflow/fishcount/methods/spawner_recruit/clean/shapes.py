"""Tables that would pass for another kind, and give a wrong answer that looks right."""

import re

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.tables.reader import Reader

_RATE_HEADER = re.compile(r"rate|percent|pct|%|exploit|proportion|^(er|hr|u)$", re.IGNORECASE)
_MAIN_AGE = 0.1
"""An age with this share of the fish is not absent from a sample by chance."""


def refuse_rate_as_catch(settings: Settings, reader: Reader, rows: pd.DataFrame) -> None:
    catches, spawners = rows["catch"][rows["catch"] > 0], rows["escapement"].median()
    if len(catches) < 3 or catches.max() > 100:
        return
    header = str(settings.data.columns.get("catch", "catch"))
    fractional = (catches % 1 > 0).mean() > 0.5
    line = f"`columns: {{harvest_rate: {header}}}` under `data`"
    if _RATE_HEADER.search(header) or (fractional and catches.max() <= 1 and spawners > 50):
        raise FishcountError(
            f"'{header}' is read as the catch in fish, but it never passes {catches.max():g}, so "
            f"it looks like a harvest rate. Name it as one, with {line}, in place of `catch`."
        )
    if spawners > 1000 and (fractional or catches.median() >= 20):
        reader.ledger.warnings.append(
            Caution(
                "catch_as_percent",
                f"'{header}' never passes 100, and was read as the catch in fish. If it is a "
                f"harvest rate in percent, the run and the yield are far too low: use {line}.",
            )
        )


def refuse_brood_table(settings: Settings, rows: pd.DataFrame, ages: pd.DataFrame) -> None:
    """Stop if ages read by year of return look like a brood table.

    `ages` has a column for each total age, and the index of `rows`.
    """
    if settings.ages_by or len(ages.columns) < 2:
        return
    years = rows["year"].astype(int).to_numpy()
    ages, counted = ages.set_axis(years).fillna(0), rows.set_axis(years)
    if _has_empty_triangle(ages, counted["escapement"]):
        sign = "The last years lack their older ages, step by step"
    elif _diagonals_are_runs(ages, counted["escapement"] + counted["catch"]):
        sign = "The ages add up to each year's run only along the table's diagonals"
    else:
        return
    raise FishcountError(
        f"{sign}, so this looks like a brood table: the fish that returned from each year's "
        "spawners. If it is, add `ages_by: brood_year` to the study. If the ages are of the fish "
        "that returned in each year, add `ages_by: return_year`."
    )


def _has_empty_triangle(ages: pd.DataFrame, escapement: pd.Series) -> bool:
    """Whether every main age stops just where, read by brood, its fish have yet to return."""
    main = [age for age in ages if ages[age].sum() > _MAIN_AGE * ages.to_numpy().sum()]
    last_returns = {ages.index[ages[age] > 0].max() + age for age in main}
    if len(main) < 2 or len(last_returns) > 1:
        return False
    # Ages that stop at the last row could be chance in a small sample, unless zeros are rare.
    sampled = ages.loc[ages.sum(axis=1) > 0, main]
    complete = sampled.loc[: last_returns.pop() - main[-1]]
    ends_early = sampled.index.max() < escapement.dropna().index.max()
    return bool(ends_early or (complete.to_numpy().min() > 0 and complete.sum(axis=1).min() > 500))


def _diagonals_are_runs(ages: pd.DataFrame, run: pd.Series) -> bool:
    returned = pd.concat([ages[age].rename(lambda year, a=age: year + a) for age in ages], axis=1)
    sums = pd.DataFrame({"rows": ages.sum(axis=1), "diagonals": returned.dropna().sum(axis=1)})
    ratios = sums.div(run.where(run > 0), axis=0).where(sums > 0).dropna()
    if len(ratios) < 8:
        return False
    miss = np.log(ratios).abs().median()
    return bool(miss["diagonals"] < min(0.2, 0.6 * miss["rows"]) and miss["rows"] > 0.05)
