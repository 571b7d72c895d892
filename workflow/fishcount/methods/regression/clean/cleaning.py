"""From field files to one row per observation, and the options of each model."""

import re

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.inference.design import covariate_columns
from fishcount.methods.interface import Tables
from fishcount.methods.regression.clean import models, sites
from fishcount.methods.regression.clean.models import MAX_COUNT
from fishcount.methods.regression.clean.reading import read_rows
from fishcount.methods.regression.clean.years import is_yearly
from fishcount.methods.regression.settings import CHANCE_ALONE, KINDS, Settings
from fishcount.report.numbers import counted
from fishcount.study.covariates.checks import check_covariates
from fishcount.tables.advice import vocabulary
from fishcount.tables.reader import Catches, Reader

__all__ = ["MAX_COUNT", "clean"]

_CATCH = frozenset({"catch", "landings", "harvest", "yield", "biomass", "tonnes", "tons"})
_FAR = 10


def clean(settings: Settings, reader: Reader) -> Tables:
    """The tables `observations`, `models` and `labels`.

    `observations` has predictor, response and trials, and any site, effort and covariates.
    """
    rows = read_rows(settings, reader)
    headers = {role: h for file in reader.ledger.files[::-1] for role, h in file.roles.items()}
    yearly = is_yearly(settings, headers["predictor"], rows, reader.ledger)
    chosen = models.choose(settings, rows, yearly, reader.ledger)
    kind = KINDS[chosen["family"][0]]
    random_sites = sites.are_random(settings, reader, rows)
    if "site" in rows:
        by_chance_alone = chosen["family"].isin(CHANCE_ALONE).any()
        if by_chance_alone or not (random_sites and sites.are_just_rows(rows["site"])):
            reader.limit_groups(rows["site"].nunique(), "sites")
    check_covariates(settings, reader, rows, "covariates")
    _warn_of_unread(reader, rows, headers.get("response", ""), kind, yearly)
    _warn_of_strays(reader, rows)
    _note_repeats(reader, rows, chosen["year_deviations"].any())

    kept = [name for name in ("predictor", "site", "response", "effort") if name in rows]
    observations = rows[kept + _varying_covariates(reader, rows)].assign(
        trials=rows.get("trials", 1.0)
    )
    if "effort" in rows and kind == "measurement":
        observations["response"] /= observations.pop("effort")
    labels = _labels(settings, headers, kind, yearly)
    return {
        # A fixed order, so that sorting or splitting the files changes no fit.
        "observations": observations.sort_values(list(observations), ignore_index=True),
        "models": chosen,
        "labels": pd.DataFrame([labels | {"yearly": yearly, "random_sites": random_sites}]),
    }


def _varying_covariates(reader: Reader, rows: pd.DataFrame) -> list[str]:
    read = covariate_columns(rows, "covariates")
    varying = [name for name in read if rows[name].nunique() > 1]
    reader.ledger.notes += [
        f"The covariate '{name.partition(':')[2]}' is the same in every row, so it has no effect."
        for name in read
        if name not in varying
    ]
    return varying


def _labels(settings: Settings, headers: dict[str, str], kind: str, yearly: bool) -> dict[str, str]:
    def name(role: str, otherwise: str) -> str:
        """The role's header, unless that is only a column number or the role's own name."""
        header = headers.get(role, "")
        return otherwise if header.isdigit() or header in (role, "") else header

    response = name("response", "count" if kind == "count" else "response")
    if "trials" in headers:
        response += f" / {name('trials', 'trials')}"
    if "effort" in headers:
        effort = name("effort", "effort")
        is_plural_unit = re.fullmatch(r"[A-Za-z -]{2,}[^esiu]s|[Mm]inutes|[Mm]etres", effort)
        response += f" per {effort[:-1].lower()}" if is_plural_unit else f" per unit of {effort}"
    return {
        "predictor": settings.predictor_label
        or name("predictor", "year" if yearly else "predictor"),
        "response": settings.response_label or response,
    }


def _warn_of_unread(
    reader: Reader, rows: pd.DataFrame, response: str, kind: str, yearly: bool
) -> None:
    is_rate = vocabulary.says(response, vocabulary.RATE)
    is_catch = not is_rate and (
        kind in ("count", "catch weight")
        or (kind == "measurement" and vocabulary.says(response, _CATCH))
    )
    per = rows.get("effort", rows.get("trials"))
    reader.check_unread(
        rows,
        key=[name for name in ("predictor", "site") if name in rows],
        amounts=["response", "predictor"],
        time="predictor" if yearly else None,
        effort="columns: {effort: HEADER}" if is_catch and "effort" not in rows else None,
        site=None if "site" in rows else "columns: {site: HEADER}",
        zeros=kind == "count",
        new_roles=["site"] if is_rate or kind == "proportion" else ["site", "effort"],
        lowers_trust=True,
        catches=Catches(rows["response"], rows.get("site"), per, takes_covariates=True)
        if yearly
        else None,
    )
    if is_rate and "effort" in rows:
        reader.ledger.warnings.append(
            Caution(
                "rate_with_effort",
                f"'{response}' looks like a rate, and was divided by effort. If it is already per "
                "unit of effort, give the catch as `response`, or remove `effort` from `columns`.",
                lowers_trust=True,
            )
        )


def _warn_of_strays(reader: Reader, rows: pd.DataFrame) -> None:
    for role in ("predictor", "response"):
        values = np.unique(rows[role])
        # Sites and efforts may differ by any amount, and the model allows for that.
        if len(values) < 5 or (role == "response" and models.is_programme(rows)):
            continue
        low, high = values[1], values[-2]
        reach = _FAR * (high - low)
        stray = ~rows[role].between(low - reach, high + reach)
        reader.warn(
            rows,
            stray,
            role,
            Caution(
                "unusual_value",
                "is far from all the others, and pulls the curve hard toward itself. "
                "If it is a slip, correct it.",
            ),
        )


def _note_repeats(reader: Reader, rows: pd.DataFrame, has_deviations: bool) -> None:
    key = [name for name in ("predictor", "site") if name in rows]
    if repeats := int(rows.duplicated(key).sum()):
        shared = "the site and predictor value" if "site" in rows else "the predictor value"
        of = "that year" if has_deviations else "one curve"
        reader.ledger.notes.append(
            f"Rows with {shared} of another row count as independent observations of {of} "
            f"({counted(repeats, 'row')}), and are not added up."
        )
