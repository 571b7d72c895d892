"""The roles of a regression, and the rows that can be used."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.regression.clean.models import MAX_COUNT
from fishcount.methods.regression.settings import Settings
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import header_key

_LARGEST = 1e30
_USUAL_HEADERS = {"predictor": ("year",), "response": ("count", "catch")}
_TALLY = Tally("response", event=("predictor", "site", "effort", "covariates"), sets_apart=True)


def read_rows(settings: Settings, reader: Reader) -> pd.DataFrame:
    named = {model.family for model in settings.models.values()} - {None}
    has_trials = "binomial" in named or (not named and reader.has("trials"))
    if not has_trials and reader.has("trials"):
        reader.ledger.warnings.append(
            Caution(
                "trials_unused",
                "`trials` was not used: only a binomial model reads it.",
                level="note",
            )
        )
    if has_trials and ("effort" in settings.data.columns or reader.is_catch_list):
        raise FishcountError(
            "A proportion needs a row with its successes and `trials`, so it takes neither "
            "`effort` nor `layout: catch_list`. Remove one or the other."
        )
    is_count = has_trials or bool(named & {"poisson", "negative_binomial"})
    roles = _roles(settings, reader, is_count, has_trials)
    roles += _covariates(settings, reader)
    rows = reader.read(roles, other_roles=["trials", "site", "effort", "covariates"], tally=_TALLY)
    if has_trials:
        too_many = rows["response"] > rows["trials"]
        rows = reader.reject(rows, too_many, "response", "there are more successes than trials.")
        rows = reader.drop(rows, rows["trials"] == 0, "no trials")
    if "effort" in rows:
        rows = reader.drop(rows, (rows["effort"] == 0) & (rows["response"] == 0), "no effort")
        message = "a row with a response needs an effort above zero."
        rows = reader.reject(rows, ~(rows["effort"] > 0), "effort", message)
    if "lognormal" in named:
        message = "a lognormal response must be above zero. For such data, use another `family`."
        rows = reader.reject(rows, rows["response"] <= 0, "response", message)
    if "tweedie" in named:
        message = "a tweedie response cannot be negative. For such data, use `family: gaussian`."
        rows = reader.reject(rows, rows["response"] < 0, "response", message)
    reader.check()
    return rows


def _covariates(settings: Settings, reader: Reader) -> list[Role]:
    named = {header_key(header) for header in settings.covariate_headers("covariates")}
    for role in ("predictor", "response", "site"):
        header = settings.data.columns.get(role, role)
        if isinstance(header, str) and header_key(header) in named and reader.has(role):
            raise FishcountError(f"'{header}' is the {role}, so take it out of `covariates`.")
    return settings.covariate_roles("covariates")


def _roles(settings: Settings, reader: Reader, is_count: bool, has_trials: bool) -> list[Role]:
    usual = {
        role: () if reader.has(role) else tuple(filter(reader.has, headers))[:1]
        for role, headers in _USUAL_HEADERS.items()
    }
    roles = [
        Role(
            "predictor", "number", minimum=-_LARGEST, maximum=_LARGEST, headers=usual["predictor"]
        ),
        Role(
            "response",
            "count" if is_count else "number",
            missing="drop",
            minimum=0 if is_count or reader.is_catch_list else -_LARGEST,
            maximum=MAX_COUNT if is_count else _LARGEST,
            headers=usual["response"],
            summable=True,
        ),
    ]
    if has_trials:
        roles.append(Role("trials", "count", maximum=MAX_COUNT))
    # A plain table with both roles has always run, so a header alone must not change its answer.
    by_header = reader.is_catch_list or bool(settings.data.wide) or any(usual.values())

    def is_read(role: str) -> bool:
        return role in settings.data.columns or (by_header and reader.has(role))

    if is_read("site"):
        roles.append(Role("site", "label"))
    if is_read("effort") and not has_trials:
        roles.append(Role("effort", "number", missing="keep", minimum=0, maximum=_LARGEST))
    return roles
