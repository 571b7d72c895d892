"""Each model's family, degree and year deviations, where the settings leave them to the data."""

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.design import covariate_columns
from fishcount.methods.regression.settings import (
    CHANCE_ALONE,
    KINDS,
    Family,
    Settings,
    default_models,
    mixed_kinds,
)
from fishcount.report.numbers import listed
from fishcount.tables.record.ledger import Ledger

MAX_COUNT = 10**9
_FEWEST_ZEROS = 3


def choose(settings: Settings, rows: pd.DataFrame, yearly: bool, ledger: Ledger) -> pd.DataFrame:
    """A row for each model: model, family, degree and year_deviations."""
    default = _default_family(rows, yearly)
    if default == "tweedie" and any(m.family == "gaussian" for m in settings.models.values()):
        default = "gaussian"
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
        is_textbook = model.family in CHANCE_ALONE and not is_programme(rows)
        deviates = model.year_deviations
        deviates = yearly and not is_textbook if deviates is None else deviates
        found.append((name, families[name], model.degree, deviates))
    could_be_lognormal = default == "gaussian" and (rows["response"] > 0).all()
    if yearly and could_be_lognormal and settings.models == default_models():
        found += [(f"{name}_lognormal", "lognormal", degree, True) for name, _, degree, _ in found]
        ledger.notes.append("Every response is above zero, so lognormal models were added.")
    return pd.DataFrame(found, columns=["model", "family", "degree", "year_deviations"])


def is_programme(rows: pd.DataFrame) -> bool:
    """Whether the rows differ in more than the predictor: in site, effort or covariates."""
    return "site" in rows or "effort" in rows or bool(covariate_columns(rows, "covariates"))


def _default_family(rows: pd.DataFrame, yearly: bool) -> Family:
    response = rows["response"]
    if "trials" in rows:
        return "binomial"
    if (response % 1 == 0).all() and response.between(0, MAX_COUNT).all():
        return "negative_binomial"
    # Along another predictor, a stray zero is more likely a measurement than an empty net.
    zeros_are_catches = yearly or is_programme(rows) or (response == 0).sum() >= _FEWEST_ZEROS
    if response.min() == 0 and zeros_are_catches:
        return "tweedie"
    return "lognormal" if is_programme(rows) and (response > 0).all() else "gaussian"
