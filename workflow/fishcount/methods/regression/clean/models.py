"""Each model's family, degree and year deviations, where the settings leave them to the data."""

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.regression.settings import (
    KINDS,
    Family,
    Settings,
    default_models,
    mixed_kinds,
)
from fishcount.report.numbers import listed
from fishcount.tables.record.ledger import Ledger

MAX_COUNT = 10**9


def choose(settings: Settings, rows: pd.DataFrame, yearly: bool, ledger: Ledger) -> pd.DataFrame:
    """A row for each model: model, family, degree and year_deviations."""
    is_programme = "site" in rows or "effort" in rows
    default = _default_family(rows, is_programme)
    families = {name: model.family or default for name, model in settings.models.items()}
    if unnamed := [name for name, model in settings.models.items() if not model.family]:
        chosen = (
            f"No `family` was given for {listed(unnamed)}. The response looks like a "
            f"{KINDS[default]}, so {default} was chosen."
        )
        if problem := mixed_kinds(families):
            raise FishcountError(f"{chosen} But {problem}")
        ledger.notes.append(chosen)
    found = []
    for name, model in settings.models.items():
        # To name one of these is to ask for the textbook model, in which only chance scatters.
        is_textbook = model.family in ("poisson", "binomial") and not is_programme
        deviates = model.year_deviations
        deviates = yearly and not is_textbook if deviates is None else deviates
        found.append((name, families[name], model.degree, deviates))
    could_be_lognormal = default == "gaussian" and (rows["response"] > 0).all()
    if yearly and could_be_lognormal and settings.models == default_models():
        found += [(f"{name}_lognormal", "lognormal", degree, True) for name, _, degree, _ in found]
        ledger.notes.append("Every response is above zero, so lognormal models were added.")
    return pd.DataFrame(found, columns=["model", "family", "degree", "year_deviations"])


def _default_family(rows: pd.DataFrame, is_programme: bool) -> Family:
    response = rows["response"]
    if "trials" in rows:
        return "binomial"
    if (response % 1 == 0).all() and response.between(0, MAX_COUNT).all():
        return "negative_binomial"
    return "lognormal" if is_programme and (response > 0).all() else "gaussian"
