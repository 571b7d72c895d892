"""From surveys of new redds to a season's count on each reach."""

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.spawner_counts.clean import redd_cautions, run_values, seasons
from fishcount.methods.spawner_counts.clean.places import REACH, RIVER, with_places
from fishcount.methods.spawner_counts.settings import Settings
from fishcount.report.numbers import listed
from fishcount.study.frame.reaches import frame_cautions
from fishcount.study.frame.reading import read_frame
from fishcount.study.frame.settings import Frame
from fishcount.study.seasons import DAY_OF_YEAR, with_dates
from fishcount.study.years import YEAR
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import label_key

SEEN, SEEN_SD = "observer_efficiency", "observer_efficiency_sd"
_REACH_YEAR = ["river", "year", "reach"]
_NEW_REDDS = Role("new_redds", "count", missing="drop", maximum=1e7)
_LENGTH = Role("length_m", "number", required=False, missing="keep", positive=True)
_DATE = Role("date", "date")


def are_counted(settings: Settings, reader: Reader) -> bool:
    """Whether the config says so, or the file has new redds and no count of fish."""
    by_header = not settings.gives_spawners and not reader.has("count") and reader.has("new_redds")
    return settings.counts_redds or by_header


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `redds`, and `frame` if the study has one.

    `redds` has a row for each survey of a reach: river, year, reach, day (NaN with no dates),
    count, size (the reach's, as the frame measures it), and the observer efficiency with its sd.
    """
    lengths = [_LENGTH] if settings.frame or _LENGTH.name in settings.data.columns else []
    roles = [RIVER, REACH, _NEW_REDDS, *_time_roles(reader), *lengths]
    rows = reader.read([*roles, *run_values.named_roles(settings)])
    rows = with_places(reader, rows.assign(count=rows["new_redds"]))
    reader.check()
    rows = run_values.refuse_faults(settings, reader, _with_years(settings, reader, rows))
    reader.check()
    reader.check_unread(
        rows,
        key=[column for column in (*_REACH_YEAR, "date") if column in rows],
        amounts=["new_redds"],
        time="year",
        site=None if reader.has("reach") else "columns: {reach: HEADER}",
        new_roles=[SEEN],
    )
    redd_cautions.warn(reader, rows, has_frame=settings.frame is not None)
    rows = _with_efficiency(settings, reader, rows).assign(size=1.0)
    tables = {}
    if settings.frame:
        rows, tables["frame"] = _with_frame(settings.frame, reader, rows)
    kept = [*_REACH_YEAR, "day", "count", "size", SEEN, SEEN_SD]
    return {"redds": rows[kept].sort_values(kept, ignore_index=True), **tables}


def _time_roles(reader: Reader) -> list[Role]:
    if not reader.has("date"):
        return [YEAR, DAY_OF_YEAR] if reader.has("day_of_year") else [YEAR]
    return [_DATE, YEAR] if "year" in reader.settings.columns else [_DATE]


def _with_years(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their spawning year and day. A year that is named beside dates is kept."""
    if "date" not in rows and "day_of_year" not in rows:
        return rows.assign(year=rows["year"].astype(int), day=float("nan"))
    if "date" in rows and "year" in rows and (rows["year"] != rows["date"].dt.year).any():
        new_year = pd.to_datetime(rows["year"].astype(int).astype(str), format="%Y")
        day = (rows["date"] - new_year).dt.days + 1
        rows = rows.assign(year=rows["year"].astype(int), day=day)
        return reader.reject(
            rows, ~day.between(-365, 731), "date", "is over a year from its `year`."
        )
    if "date" in rows:
        rows = rows.assign(day_of_year=float("nan"))
    else:
        rows = with_dates(reader, rows.assign(date=pd.NaT))
    rows = seasons.with_seasons(settings, reader, rows)
    seasons.warn_of_stray_dates(reader, rows)
    return rows


def _with_efficiency(settings: Settings, reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    given = settings.observer_efficiency
    if SEEN in rows:
        # A value written once for a reach or a season serves its other surveys.
        for key in (_REACH_YEAR, _REACH_YEAR[:2]):
            for column in {SEEN, SEEN_SD} & set(rows):
                usual = rows.groupby(key)[column].transform("median")
                rows = rows.assign(**{column: rows[column].fillna(usual)})
        return run_values.filled(reader, rows, SEEN, given if given.mean < 1 else None)
    return rows.assign(**{SEEN: given.mean, SEEN_SD: given.sd})


def _with_frame(
    given: Frame, reader: Reader, rows: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with their reaches' sizes, and the frame with its rivers spelled as the data's."""
    if (rows["reach"] == "").any():
        raise FishcountError(
            "With a `frame`, every row needs its reach, since the differences between reaches set "
            "the interval. Fill them in, or name the column, as `columns: {reach: HEADER}`."
        )
    length = rows.groupby(_REACH_YEAR)["length_m"].transform("median")
    length = length.fillna(rows.groupby(["river", "reach"])["length_m"].transform("median"))
    if length.notna().any():
        rows = reader.refuse(rows, length.isna(), "length_m", "a frame needs this reach's length.")
        reader.check()
    measures = ["length_m"] if length.notna().any() else ["sites"]
    by_river = [RIVER] if rows["river"].any() else []
    frame = read_frame(given, reader, name=REACH, measures=measures, optional=by_river)
    rows = rows.assign(size=length.fillna(1.0))
    if "river" in frame:
        spelling = {label_key(river): river for river in rows["river"].unique()}
        frame["river"] = [spelling.get(label_key(river), river) for river in frame["river"]]
        if absent := sorted(set(rows["river"]) - set(frame["river"])):
            raise FishcountError(
                f"The frame has no reach of {listed(absent)}. Add its reaches, spell it as the "
                "frame does, or leave it out with `where`."
            )
    found: list[Caution] = []
    for river, own in frame.groupby("river") if "river" in frame else [("", frame)]:
        walked = rows[rows["river"] == river] if river else rows
        samples = {year: walked_sizes(of_year) for year, of_year in walked.groupby("year")}
        found += frame_cautions(own, samples)
    reader.ledger.warnings += found
    return rows, frame


def walked_sizes(rows: pd.DataFrame) -> pd.Series:
    """One year's reaches by name, with their sizes."""
    return rows.drop_duplicates(["river", "reach"]).set_index("reach")["size"]
