"""From field files to one row per sampling event."""

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution, codes_of
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.methods.encounter.settings import TOTAL, Settings, default_models
from fishcount.methods.interface import Tables
from fishcount.report.numbers import counted, listed, number
from fishcount.study.slips import far_above, far_below
from fishcount.study.years import YEAR, warn_of_strays
from fishcount.tables.advice.cautions import likely_codes
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Catches, Reader

MAX_SEGMENTS = 1000
_SIZES = ("distance_m", "effort")
_UNUSUAL_MULTIPLE = 20
_TINY_DIVISOR = 100
_MISSING_ZEROS = 4


_NO_ZEROS = ("missing_zeros", "rows_are_fish")
"""The reader's cautions that already explain why no event is empty."""


def clean(settings: Settings, reader: Reader) -> Tables:
    """The tables `events` (year, segment, season, count, effort, day) and `units`, of effort."""
    size = _size_role(settings, reader)
    rows = _read(settings, reader, size)
    if reader.part and not rows["count"].any():
        raise TooFewFishError(f"None were caught in {counted(len(rows), 'sampling event')}.")
    unit = "km" if size == "distance_m" else settings.effort_unit
    if size is None:
        size, rows["effort"] = "effort", 1.0
        unit = "event" if unit == Settings.model_fields["effort_unit"].default else unit
        reader.ledger.notes.append(
            "There is no distance or effort column, so each event counts as one unit of effort."
        )
    _warn_of_unusual_values(settings, reader, rows, size)
    _warn_of_missing_zeros(reader, rows["count"])

    events = pd.DataFrame(
        {
            "year": rows["year"].astype(int),
            "segment": rows["segment"],
            "season": rows["season"].fillna(""),
            "count": rows["count"].astype(int),
            "effort": rows[size] / 1000 if size == "distance_m" else rows[size],
            "day": rows["date"].dt.day_of_year.fillna(0).astype(int),
        }
    )
    # A fixed order, so that sorting or splitting the files changes no fit.
    events = events.sort_values(list(events.columns), ignore_index=True)
    _fill_effort(settings, reader, events, size)
    if settings.segments and unit != "km":
        reader.ledger.warnings.append(
            Caution(
                "effort_not_distance",
                "There are no totals, because effort is not a distance. If it is in kilometres, "
                "set `effort_unit: km`; if a column has metres, add `columns: {distance_m: "
                "HEADER}` under `data`.",
            )
        )
    return {"events": events, "units": pd.DataFrame({"effort": [unit]})}


def _size_role(settings: Settings, reader: Reader) -> str | None:
    """The role that measures an event's effort, if any does."""
    named = [role for role in _SIZES if role in settings.data.columns]
    return next((role for role in named or _SIZES if reader.has(role)), None)


def _read(settings: Settings, reader: Reader, size: str | None) -> pd.DataFrame:
    by_season = any(model.structure != "segment" for model in settings.models.values())
    needs_season = by_season and settings.models != default_models()
    when = [("year", "month"), ("date",)] + ([] if needs_season else [("year",)])
    event = ("year", "month", "date", "segment", *([size] if size else []))
    tally = Tally("count", event, sets_apart=True)
    rows = reader.read(_roles(settings, size), one_of=[when], other_roles=_SIZES, tally=tally)
    rows["year"] = rows["year"].fillna(rows["date"].dt.year)
    rows["month"] = rows["month"].fillna(rows["date"].dt.month)
    seasons = {month: name for name, months in settings.seasons.items() for month in months}
    rows["season"] = rows["month"].map(seasons).astype("str")
    unplaced = rows["month"].notna() & rows["season"].isna()
    rows = reader.reject(rows, unplaced, "month", "is in no season; add its month to `seasons`")
    taken = rows["segment"].str.casefold().isin([TOTAL, *map(str.casefold, settings.seasons)])
    rows = reader.reject(rows, taken, "segment", "is the name of the total or a season; rename it")
    reader.limit_groups(rows["segment"].nunique(), "segments", MAX_SEGMENTS)
    reader.check()
    reader.check_unread(
        rows,
        key=event,
        amounts=["count", *([size] if size else [])],
        time="year",
        effort=None if size else "columns: {effort: HEADER}",
        site="columns: {segment: HEADER}",
        zeros=True,
        catches=Catches(
            rows["count"],
            rows["segment"],
            rows[size] if size else None,
            takes_seasons=bool(rows["month"].isna().all()),
        ),
    )
    if by_season and rows["season"].isna().any():
        reader.ledger.notes.append(
            "Not every event has a month or a date, so the models with seasons were not fitted."
        )
    return rows


def _roles(settings: Settings, size: str | None) -> list[Role]:
    segments = tuple(settings.segments) if settings.segments else None
    return [
        YEAR,
        Role("month", "integer", minimum=1, maximum=12),
        Role("date", "date"),
        Role("segment", "label", choices=segments, choices_from="segments"),
        Role("count", "count", missing="drop", maximum=1e9),
        *([Role(size, "number", missing="keep", positive=True)] if size else []),
    ]


def _warn_of_unusual_values(
    settings: Settings, reader: Reader, rows: pd.DataFrame, size: str
) -> None:
    for role in ("count", size):  # the reader has warned of these already
        rows = rows[~rows[role].isin(likely_codes(rows[role]))]
    unusual = far_above(rows[size], _UNUSUAL_MULTIPLE)
    advice = "It was used as it is; if it is a slip, correct it, since it lowers the density."
    if size == "distance_m" and settings.segments:
        too_long = rows[size] / 1000 > rows["segment"].map(settings.segments).astype(float)
        reader.warn(
            rows,
            too_long,
            size,
            Caution("unusual_value", f"is longer than its whole segment. {advice}"),
        )
        unusual &= ~too_long
    reader.warn(
        rows,
        unusual,
        size,
        Caution("unusual_value", f"is over {_UNUSUAL_MULTIPLE} times the median. {advice}"),
    )
    slip = "It was used as it is; check it and its unit."
    tiny = far_below(rows[size], _TINY_DIVISOR)
    reader.warn(
        rows,
        tiny,
        size,
        Caution("unusual_value", f"is under 1/{_TINY_DIVISOR} of the median. {slip}"),
    )
    by_year = rows.groupby("year")[size].median().dropna()
    if len(by_year) and by_year.max() > _UNUSUAL_MULTIPLE * by_year.min():
        reader.ledger.warnings.append(
            Caution(
                "unit_changes",
                f"The median {size} is {number(by_year.min())} in {by_year.idxmin():.0f} but "
                f"{number(by_year.max())} in {by_year.idxmax():.0f}. If the unit changed, so that "
                "the change in fish is false, convert those years.",
                lowers_trust=True,
            )
        )
    usual_catch = rows["count"][rows["count"] > 0].quantile(0.9, interpolation="lower")
    huge = rows["count"] > _UNUSUAL_MULTIPLE * usual_catch
    reader.warn(
        rows, huge, "count", Caution("unusual_value", f"is far above the other catches. {slip}")
    )
    warn_of_strays(reader, rows, "events")


def _warn_of_missing_zeros(reader: Reader, counts: pd.Series) -> None:
    """Warn if no event is empty, though Chao's (1984) lower bound says that several should be."""
    ones, twos = (counts == 1).sum(), (counts == 2).sum()
    implied = ones * (ones - 1) / (2 * (twos + 1))
    explained = not codes_of(reader.ledger.warnings).isdisjoint(_NO_ZEROS)
    if counts.all() and implied >= _MISSING_ZEROS and not explained:
        reader.ledger.warnings.append(
            Caution(
                "missing_zeros",
                "Events with no fish seem to be missing, so the estimate is too high: "
                f"{ones:,} of {len(counts):,} caught one fish, yet none caught nothing. Add a row "
                "with a count of 0 for each.",
            )
        )


def _fill_effort(settings: Settings, reader: Reader, events: pd.DataFrame, size: str) -> None:
    """Give each missing effort its year's mean. A year with none at all is left to the plan."""
    missing = events["effort"].isna()
    means = events.groupby("year")["effort"].mean()
    events["effort"] = events["effort"].fillna(events["year"].map(means))
    noun, scale, unit = ("distance", 1000, " m") if size == "distance_m" else ("effort", 1, "")
    filled = [
        f"{counted(count, 'event')} in {year} ({number(means[year] * scale)}{unit})"
        for year, count in missing.groupby(events["year"]).sum().items()
        if count and np.isfinite(means[year])
    ]
    if filled:
        reader.ledger.notes.append(
            f"A missing {noun} was filled in with its year's mean for {listed(filled, 100)}."
        )
    if settings.baseline.distance_m:
        if size != "distance_m":
            raise FishcountError("`baseline.distance_m` needs a distance_m column, not effort.")
        reader.ledger.notes.append(
            f"In the baseline fit every event counts as {settings.baseline.distance_m:g} m, as "
            "`baseline.distance_m` asks."
        )
