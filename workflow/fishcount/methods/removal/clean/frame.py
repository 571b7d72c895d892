"""The frame of a removal study, in the terms of its sites."""

from dataclasses import replace

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.design import covariate_columns
from fishcount.methods.removal.clean.survey import DENSITY, Survey, by_year
from fishcount.methods.removal.settings import Settings
from fishcount.study.frame.reaches import frame_cautions
from fishcount.study.frame.reading import read_frame
from fishcount.study.frame.settings import Frame
from fishcount.tables.columns.roles import Kind, Role
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import label_key

_SITE = Role("site", "label", missing="keep", many=True)


def river_frame(
    settings: Settings, given: Frame, reader: Reader, sites: pd.DataFrame
) -> pd.DataFrame:
    whole = Survey(sites)
    years = dict[int | None, Survey](by_year(sites).items() if "year" in sites else [(None, whole)])
    if whole.mixes_years or any(len(set(s.visits)) < len(s.names) for s in years.values()):
        raise FishcountError(
            "A `frame` needs sites of one kind of fish in one year. Split the fish with `by`, and "
            "name the year, as `columns: {year: HEADER}`; `site` should name only the place."
        )
    kinds: dict[str, Kind] = {
        column: "number" if pd.api.types.is_numeric_dtype(sites[column]) else "label"
        for column in covariate_columns(sites, DENSITY)
    }
    as_in_the_data = tuple((column.partition(":")[2], kind) for column, kind in kinds.items())
    roles = [replace(role, kinds=as_in_the_data) for role in settings.covariate_roles(DENSITY)]
    measures = [m for m in ("area_m2", "length_m") if m in sites and whole.fished[m].notna().all()]
    frame = read_frame(given, reader, name=_SITE, measures=measures or ["sites"], required=roles)
    for column in (column for column in kinds if kinds[column] == "label" and column in frame):
        spelling = {label_key(level): level for level in sites[column].unique()}
        frame[column] = [spelling.get(label_key(level), level) for level in frame[column]]
    samples = {year: s.place_sizes(frame["measure"].iloc[0]) for year, s in years.items()}
    reader.ledger.warnings += frame_cautions(frame, samples)
    return frame
