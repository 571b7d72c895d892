"""What a reader must know before the answer, beyond the verdict that all methods share."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.power import MIN_YEARS
from fishcount.inference.predictive import SURPRISING, Check
from fishcount.inference.summaries import Draws
from fishcount.methods.regression.compare.checks import LAST_STEP, RUNS, SCATTER, YEAR_SCATTER
from fishcount.methods.regression.compare.site_checks import RICHEST, SITES
from fishcount.methods.regression.fit.planning import caught, is_too_few
from fishcount.methods.regression.settings import KINDS, Family
from fishcount.report.numbers import counted, number

_FEW_ROWS = 8
_OVERSHOOT = 2


def about_the_data(rows: pd.DataFrame, family: Family, by_year: bool) -> list[Caution]:
    y, found = rows["response"], []
    seen_at = rows["predictor"][y != 0].nunique()
    if KINDS[family] != "measurement" and not seen_at:
        found.append(
            Caution(
                "too_few_fish",
                "Every response is zero, so the shape of the curve comes from the prior.",
            )
        )
    elif family == "binomial" and (y == rows["trials"]).all():
        found.append(
            Caution(
                "all_successes",
                "Every trial is a success, so the shape of the curve comes from the prior.",
            )
        )
    elif is_too_few(rows, family):
        found.append(
            Caution(
                "too_few_fish",
                f"With only {caught(rows, family)}, the shape of the curve comes largely from the "
                "prior.",
            )
        )
    elif KINDS[family] != "measurement" and seen_at == 1:
        found.append(
            Caution(
                "too_few_fish",
                "The response is above zero at only one value of the predictor, so the steepness "
                "of the curve comes from the prior.",
            )
        )
    years = rows["predictor"].nunique()
    if by_year and years < MIN_YEARS:
        found.append(
            Caution(
                "few_years",
                f"With only {counted(years, 'year')}, a trend can hardly be told from good and bad "
                "years, and the width of its interval comes largely from the prior.",
            )
        )
    elif len(y) < _FEW_ROWS:
        found.append(
            Caution(
                "few_rows",
                f"With only {len(y)} rows the prior matters, and the checks and weights say "
                "little.",
            )
        )
    return found


def about_the_curve(mixed: Draws) -> list[Caution]:
    """A warning if the curve rises far above every year's level, as it can before a collapse."""
    fitted, index = (
        {cell.group: float(np.median(x)) for cell, x in mixed.items() if cell.quantity == name}
        for name in ("fitted", "index")
    )
    highest, year = max(index.values(), default=0), max(fitted, key=fitted.__getitem__)
    if not 0 < _OVERSHOOT * highest < fitted[year]:
        return []
    return [
        Caution(
            "sudden_change",
            f"The curve reaches about {number(fitted[year], 2)} in {year}, though no year's own "
            f"level is above {number(highest, 2)}. The change was too sudden for a smooth curve, "
            "whose values and yearly rate mislead: read the yearly index.",
        )
    ]


def near_misses(checks: list[Check], ignores_years: bool) -> list[Caution]:
    """A warning if a check that matters misses, by less than the shared verdict needs.

    Years seldom are independent, nor sites alike, and a short series cannot prove it.
    """
    above = {SCATTER: SURPRISING, YEAR_SCATTER: SURPRISING, SITES: SURPRISING}
    above[RUNS] = 2 * SURPRISING if ignores_years else SURPRISING / 2
    either = {RICHEST: 0.01, LAST_STEP: 0.005}
    missed = [
        check
        for check in checks
        if check["tail"] < either.get(check["statistic"], 0)
        or (
            check["tail"] < above.get(check["statistic"], 0) and check["observed"] > check["median"]
        )
    ]
    if not missed:
        return []
    worst = min(missed, key=lambda check: check["tail"])
    return [
        Caution(
            "near_miss",
            f"{worst.get('consequence', '')} The best model, {worst['model']}, shows this.",
            lowers_trust=True,
        )
    ]
