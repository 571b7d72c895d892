"""The area of the water, for density."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import exact, listed
from fishcount.tables.advice import vocabulary
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import header_key

_AREA = Role("area_ha", "number", required=False, missing="keep", positive=True)


def read_area(settings: Settings, reader: Reader) -> Tables:
    """The table `area`, if the study has one. A column's value goes before the setting."""
    areas = []
    if _AREA.name in settings.data.columns:
        areas = list(reader.glance([_AREA])[_AREA.name].dropna().unique())
        if len(areas) > 1:
            raise FishcountError(
                f"`area_ha` has several values ({listed(list(map(exact, areas)), 4)}). Give every "
                "row the area of the whole water, or name the water under `by`."
            )
        if not areas and not settings.area_ha:
            reader.ledger.notes.append("No row has an `area_ha`, so there is no density.")
    elif settings.area_ha:
        if waters := [name for name in settings.by if vocabulary.says_only(name, vocabulary.WATER)]:
            raise FishcountError(
                f"`area_ha` is one number, but there is a part for each {waters[0]}. Give the "
                "areas a column, and name it under `data`, as `columns: {area_ha: HEADER}`."
            )
    elif not any(path.lower().endswith(".inp") for path in reader.files):
        _point_out_column(reader)
    area = next(iter(areas), settings.area_ha)
    return {"area": pd.DataFrame({"hectares": [area]})} if area else {}


def hectares(data: Tables) -> float | None:
    return float(data["area"]["hectares"].iloc[0]) if "area" in data else None


def _point_out_column(reader: Reader) -> None:
    for name in reader.headers():
        if header_key(name) == header_key(_AREA.name) and not is_ignored(name, reader.settings):
            text = f"For fish per hectare, add `columns: {{area_ha: {name}}}` under `data`."
            reader.ledger.warnings.append(Caution("area_unread", text, level="note"))
