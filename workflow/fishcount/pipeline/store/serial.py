"""Tables and settings as JSON, between one step and the next."""

import pandas as pd

from fishcount import methods
from fishcount.core.files import Json
from fishcount.pipeline.store.manifest import StoredColumn, StoredTables
from fishcount.study.plan import Tables
from fishcount.study.settings import StudySettings


def tables_to_json(tables: Tables) -> StoredTables:
    return {
        name: {column: _column_to_json(frame[column]) for column in frame}
        for name, frame in tables.items()
    }


def _column_to_json(column: pd.Series) -> StoredColumn:
    values = column.astype(str) if column.dtype.kind == "M" else column
    pairs = zip(values.tolist(), pd.isna(column.array), strict=True)
    return {"dtype": str(column.dtype), "values": [None if gap else v for v, gap in pairs]}


def tables_from_json(stored: StoredTables) -> Tables:
    return {
        name: pd.DataFrame(
            {key: pd.Series(kept["values"], dtype=kept["dtype"]) for key, kept in columns.items()}
        )
        for name, columns in stored.items()
    }


def settings_from_json(stored: Json) -> StudySettings:
    return methods.settings_class(stored["method"]).model_validate(stored)
