"""From field files to one row per observation, and the family of each model."""

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.regression.settings import KINDS, Family, Settings, mixed_kinds
from fishcount.report.numbers import counted, listed
from fishcount.tables.reader import Reader
from fishcount.tables.roles import Role

MAX_COUNT = 10**9
_LARGEST = 1e30
_FAR = 10
_MISSING_CODES = (-9, -99, -999, -9999)


def clean(settings: Settings, reader: Reader) -> Tables:
    """`observations` has predictor, response and trials; `models` has each model's family."""
    named = {model.family for model in settings.models.values()} - {None}
    has_trials = "binomial" in named or (not named and reader.has("trials"))
    if not has_trials and reader.has("trials"):
        reader.ledger.warnings.append("`trials` was not used: only a binomial model reads it.")
    is_count = has_trials or bool(named & {"poisson", "negative_binomial"})
    roles = [
        Role("predictor", "number", minimum=-_LARGEST, maximum=_LARGEST),
        Role("response", "count", missing="drop", maximum=MAX_COUNT)
        if is_count
        else Role("response", "number", missing="drop", minimum=-_LARGEST, maximum=_LARGEST),
    ]
    if has_trials:
        roles.append(Role("trials", "count", maximum=MAX_COUNT))
    rows = reader.read(roles, other_roles=["trials"])
    if has_trials:
        too_many = rows["response"] > rows["trials"]
        rows = reader.reject(rows, too_many, "response", "there are more successes than trials.")
        rows = reader.drop(rows, rows["trials"] == 0, "no trials")
    if "lognormal" in named:
        message = "a lognormal response must be above zero. For such data, use another `family`."
        rows = reader.reject(rows, rows["response"] <= 0, "response", message)
    reader.check()
    _warn_of_strays(reader, rows)

    observations = rows[["predictor", "response"]].assign(trials=rows.get("trials", 1.0))
    headers = reader.ledger.files[0].roles
    labels = {
        "predictor": settings.predictor_label or headers["predictor"],
        "response": settings.response_label or headers["response"],
    }
    if has_trials and not settings.response_label:
        labels["response"] += f" / {headers['trials']}"
    families = _families(settings, reader, rows["response"], has_trials)
    return {
        # A fixed order, so that sorting or splitting the files changes no fit.
        "observations": observations.sort_values(list(observations), ignore_index=True),
        "models": pd.DataFrame({"model": list(families), "family": list(families.values())}),
        "labels": pd.DataFrame([labels]),
    }


def _families(
    settings: Settings, reader: Reader, response: pd.Series, has_trials: bool
) -> dict[str, Family]:
    default: Family = "gaussian"
    if has_trials:
        default = "binomial"
    elif (response % 1 == 0).all() and response.between(0, MAX_COUNT).all():
        default = "negative_binomial"
    families = {name: model.family or default for name, model in settings.models.items()}
    if unnamed := [name for name, model in settings.models.items() if not model.family]:
        chosen = (
            f"No `family` was given for {listed(unnamed)}. The response looks like a "
            f"{KINDS[default]}, so {default} was chosen."
        )
        if problem := mixed_kinds(families):
            raise FishcountError(f"{chosen} But {problem}")
        reader.ledger.notes.append(chosen)
    return families


def _warn_of_strays(reader: Reader, rows: pd.DataFrame) -> None:
    for role in ("predictor", "response"):
        values = np.unique(rows[role])
        if (values < 0).sum() == 1 and values[0] in _MISSING_CODES:
            message = "was fitted as a real value. If it stands for no data, remove the row."
            reader.warn(rows, rows[role] < 0, role, message)
        if len(values) < 5:
            continue
        low, high = values[1], values[-2]
        reach = _FAR * (high - low)
        stray = ~rows[role].between(low - reach, high + reach)
        reader.warn(rows, stray, role, "is far from all the others, and pulls the curve hard.")
    if repeats := int(rows.duplicated("predictor").sum()):
        reader.ledger.notes.append(
            f"Rows with the predictor value of another row count as independent observations of "
            f"one curve ({counted(repeats, 'row')}). To fit one site or stock, use `where`."
        )
