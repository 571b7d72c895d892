import pandas as pd
import pytest
from pydantic import ValidationError

from fishcount.study.covariates.settings import CovariateSettings
from fishcount.tables.reader import DataError, Reader

TABLE = {"Boat": ["Tern", "tern", "Skua"], "Month": ["4", "5", "10"], "Depth": ["3.5", "9", "12"]}


def read(table, **shapes):
    data = {"files": ["sets"], "columns": {"covariates": list(TABLE)}}
    settings = CovariateSettings(method="any", models={"one": {}}, data=data, covariates=shapes)
    reader = Reader.from_frames({"sets": pd.DataFrame(table)}, settings.data)
    rows = reader.read(settings.covariate_roles("covariates", "capture_covariates"))
    reader.check()
    return rows


def test_columns_hold_labels_or_numbers_as_typed_unless_the_settings_say():
    rows = read(TABLE, Month="factor")
    assert rows["covariates:Boat"].tolist() == ["Tern", "Tern", "Skua"]
    assert rows["covariates:Month"].tolist() == ["4", "5", "10"]
    assert rows["covariates:Depth"].tolist() == [3.5, 9, 12]


@pytest.mark.parametrize("header, cell", [("Depth", ""), ("Depth", "l2"), ("Boat", "NA")])
def test_a_missing_or_mistyped_value_is_named(header, cell):
    with pytest.raises(DataError) as raised:
        read(TABLE | {header: [*TABLE[header][:2], cell]})
    assert [(p.column, p.line) for p in raised.value.problems] == [(header, 4)]


def test_a_shape_for_a_column_that_is_not_read_is_refused():
    with pytest.raises(ValidationError, match="Spell it 'Depth'"):
        read(TABLE, depth="curve")
