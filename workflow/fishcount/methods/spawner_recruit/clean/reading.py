"""What every input asks of the reader."""

from collections.abc import Sequence

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.spawner_recruit.clean.age_columns import amount
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.study.slips import far_from_median
from fishcount.study.years import YEAR
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

MAX_COVARIATES = 20
SLIP_ADVICE = "It was used as it is; if it is a slip, correct it."
_LAYOUT_ROLES = (
    *("recruits", "catch", "harvest_rate", "ages"),
    *("age_sample_size", "escapement_cv", "catch_cv"),
)


def read_years(settings: Settings, reader: Reader, roles: Sequence[Role]) -> pd.DataFrame:
    """A row for each year, with its escapement, these roles and any covariates."""
    every = [
        YEAR,
        amount("escapement"),
        *roles,
        Role("covariates", "number", required=False, missing="keep", many=True),
    ]
    others = [name for name in _LAYOUT_ROLES if name not in {role.name for role in roles}]
    rows = reader.read_joined(every, on="year", other_roles=others)
    if unused := [name for name in others if name in settings.data.columns]:
        reader.ledger.notes.append(
            f"Named in `columns`, but not used with this kind of table: {', '.join(unused)}."
        )
    reader.limit_groups(rows.filter(regex="^covariates:").shape[1], "covariates", MAX_COVARIATES)
    return rows


def warn_of_unusual(reader: Reader, rows: pd.DataFrame, role: str, multiple: int) -> None:
    message = f"differs from the median by a factor of over {multiple}. {SLIP_ADVICE}"
    reader.warn(
        rows, far_from_median(rows[role], multiple), role, Caution("unusual_value", message)
    )
