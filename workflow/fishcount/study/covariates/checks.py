"""What a user should know of the covariates that were read, whatever the method."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.design import covariate_columns
from fishcount.study.covariates.settings import CovariateSettings
from fishcount.tables.advice import vocabulary
from fishcount.tables.reader import Reader

MOST_LEVELS = 300
_NAMES_LEVELS = (
    vocabulary.SITE
    | vocabulary.GEAR
    | {"month", "zone", "region", "stratum", "boat", "crew", "observer", "type", "code", "id"}
)
_MOST_CODES = 60
_FAR = 3
"""In widths of the middle 90% of the values."""


def check_covariates(
    settings: CovariateSettings, reader: Reader, rows: pd.DataFrame, role: str
) -> None:
    """Refuse too many levels, and warn of numbers that are codes or lie far from the rest."""
    for name in covariate_columns(rows, role):
        header, values = name.partition(":")[2], rows[name]
        if not pd.api.types.is_numeric_dtype(values):
            reader.limit_groups(values.nunique(), f"levels of '{header}'", MOST_LEVELS)
        elif header not in settings.covariates and _are_codes(header, values):
            text = (
                f"'{header}' holds numbers, so its effect was fitted as a straight line. If they "
                "only name things, that removes the wrong effect, and the answer may err either "
                f"way. Add `covariates: {{{header}: factor}}` to the study, or `line` to confirm."
            )
            reader.ledger.warnings.append(Caution("codes_as_line", text, lowers_trust=True))
        else:
            text = (
                "is far from the other values, and distorts this covariate's effect. If it is a "
                "slip, correct it; if it is a code for no value, list it in `missing` under `data`."
            )
            reader.warn(rows, _strays(values), name, Caution("unusual_covariate", text))


def _are_codes(header: str, values: pd.Series) -> bool:
    is_few_whole = (values % 1 == 0).all() and 2 < values.nunique() <= _MOST_CODES
    return bool(is_few_whole) and vocabulary.says_only(header, _NAMES_LEVELS)


def _strays(values: pd.Series) -> np.ndarray:
    """Values beyond a gap that is wide beside the spread of the rest. A long tail has no gap."""
    distinct = np.unique(values.dropna())
    if len(distinct) < 5:
        return np.zeros(len(values), dtype=bool)
    low, high = np.quantile(distinct[1:-1], [0.05, 0.95])
    run = np.cumsum(np.r_[0, np.diff(distinct) > _FAR * (high - low)])
    return values.isin(distinct[run != run[len(run) // 2]]).to_numpy()
