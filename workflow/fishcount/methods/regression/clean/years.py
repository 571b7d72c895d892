"""Whether the predictor is a year."""

import re

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import FIRST_YEAR, LAST_LIKELY_YEAR
from fishcount.errors import FishcountError
from fishcount.methods.regression.settings import Settings
from fishcount.study.years import TWO_DIGITS, straddles_2000
from fishcount.tables.record.ledger import Ledger

MAX_SPAN = 500
_YEAR = re.compile(r"year|\b(yrs?|by|yyyy|ann[eé]e|a[nñ]os?|anno|jahr|jaar|år|vuosi|rok)\b|年")
_AGE = re.compile(r"\b(age|old)\b")
_UNIT = re.compile(r"\b(mm|cm|m|km|m2|ha|g|kg|days?|length|weight|elevation|altitude|depth)\b")
_SAYS_NOTHING = re.compile(r"(column ?)?\d*|predictor|t|time|period|season|occasion")


def is_yearly(settings: Settings, header: str, rows: pd.DataFrame, ledger: Ledger) -> bool:
    """Whether the predictor is a year: by the setting `yearly`, or else by a recorded guess."""
    values = rows["predictor"]
    can_be = bool((values % 1 == 0).all() and values.max() - values.min() <= MAX_SPAN)
    asked = settings.yearly or any(model.year_deviations for model in settings.models.values())
    if asked and (not can_be or settings.yearly is False):
        raise FishcountError(
            "`yearly: true` and `year_deviations: true` need a predictor of whole years that span "
            f"at most {MAX_SPAN}, and no `yearly: false`. '{header}' runs from {values.min():.7g} "
            f"to {values.max():.7g}."
        )
    name = _words(f"{header} {settings.predictor_label}")
    is_named = bool(_YEAR.search(name)) and not _AGE.search(name)
    in_calendar = values.between(FIRST_YEAR, LAST_LIKELY_YEAR).all() and not _UNIT.search(name)
    if (asked or is_named) and settings.yearly is not False and straddles_2000(values):
        ledger.warnings.append(Caution("two_digit_years", f"'{header}' looks like {TWO_DIGITS}"))
    if asked or settings.yearly is False:
        return asked
    if not can_be:
        if is_named:
            ledger.warnings.append(
                Caution(
                    "fractional_years",
                    f"'{header}' is not a run of whole years, so its rows were taken as "
                    "independent and the trend is probably too sure. Give each row its whole "
                    "year, or set `yearly: false` if it is no year.",
                )
            )
        return False
    # Monitoring files often number their years from 1, under no telling header.
    numbers_visits = "site" in rows and bool(_SAYS_NOTHING.fullmatch(name))
    if not is_named and (in_calendar or numbers_visits):
        ledger.notes.append(
            "The predictor was taken for a year. If it is not, set `yearly: false`."
        )
    return bool(is_named or in_calendar or numbers_visits)


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header)
    return " ".join(spaced.casefold().split())
