"""Puts rows on occasions, from numbers, names or dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.methods.mark_recapture.clean.layouts import MAX_OCCASIONS, ROLES, refuse
from fishcount.methods.mark_recapture.settings import Pooling, Settings
from fishcount.report.numbers import listed, whole
from fishcount.study.years import straddles_2000
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import header_key
from fishcount.tables.values.dates import parse_date
from fishcount.tables.values.numerals import parse_number

_PERIODS = {"year": "Y", "month": "M", "week": "W", "day": "D"}
_DATE = r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}.*|.*\b(?:MONTHS)[a-z]*\b.*\d.*|\d+\W*(?:MONTHS).*".replace(
    "MONTHS", "jan|feb|mar(?!k)|apr|may|jun|jul|aug|sep|oct|nov|dec"
)
_LONGEST_CLOSED_DAYS = 180


@dataclass(frozen=True)
class Occasions:
    names: list[str]
    intervals: list[float] = field(default_factory=list)
    """Where the data give them."""
    unit: str = ""


def read_by_occasion(
    settings: Settings, reader: Reader, roles: Sequence[Role], split: tuple[str, ...] | None = None
) -> pd.DataFrame:
    """Rows with `occasion` or `date`. `split` names what tells a catch list's fish apart."""
    columns, pooling = settings.data.columns, _pooling(settings, reader)
    has_dates = reader.has("date")
    if "occasion" in columns:
        by_date = pooling is not None and columns["occasion"] == pooling and has_dates
    else:
        by_date = has_dates and (bool(pooling) or "date" in columns or not reader.has("occasion"))
    role = Role("date", "date") if by_date else Role("occasion", "label")
    if pooling and not by_date and not reader.has("occasion") and reader.has(pooling):
        role = Role("occasion", "label", headers=(pooling,))

    def read(role: Role) -> pd.DataFrame:
        tally = None if split is None else Tally("count", (role.name,), split)
        return reader.read([role, *roles], other_roles=ROLES, tally=tally)

    rows = read(role)
    if not by_date and len(rows) and rows["occasion"].str.fullmatch(f"(?i){_DATE}").mean() > 0.5:
        return read(Role("occasion", "date", only_order=settings.is_closed))
    return rows


def _pooling(settings: Settings, reader: Reader) -> Pooling | None:
    """The span by which dates are pooled into occasions, if any.

    `occasion: year` is taken under `columns` too, when no header is called that.
    """
    headers = set(map(header_key, reader.headers()))
    given = settings.data.columns.get("occasion")
    spans: tuple[Pooling, ...] = get_args(Pooling)
    return settings.occasion or next((s for s in spans if s == given and s not in headers), None)


def number_occasions(
    settings: Settings, reader: Reader, rows: pd.DataFrame
) -> tuple[Occasions, np.ndarray]:
    """The occasions in order of time, and each row's place among them."""
    values = rows["date" if "date" in rows else "occasion"]
    if values.dtype.kind == "M":
        found, place = _from_dates(settings, reader, values)
    else:
        found, place = _from_labels(reader, rows)
    what = "occasions" + (" (`occasion: year` pools dates)" if values.dtype.kind == "M" else "")
    reader.limit_groups(len(found.names), what, MAX_OCCASIONS)
    return found, place


def _from_labels(reader: Reader, rows: pd.DataFrame) -> tuple[Occasions, np.ndarray]:
    labels, intervals = rows["occasion"], []
    names = list(labels.unique())
    times, unit = _packed_dates(names)
    if times := times or _times(rows, names):
        names.sort(key=times.__getitem__)
        steps = np.diff([times[name] for name in names])
        if len(steps) and steps.min() > 0 and not np.allclose(steps, steps[0]):
            intervals = steps.tolist()
        if doubt := _doubt_of_order([times[name] for name in names]):
            reader.ledger.warnings.append(
                Caution("occasion_order", f"{doubt}. {_taken_in_order(names)}")
            )
    elif len(names) > 1:
        is_grouped = (np.diff(pd.factorize(labels)[0]) >= 0).all()
        if len(names) == 2:
            names.sort(key=lambda name: bool(re.search("recap|second", name, re.IGNORECASE)))
        if is_grouped or len(names) == 2:
            reader.ledger.notes.append(_taken_in_order(names))
        else:
            reader.ledger.warnings.append(Caution("occasion_order", _taken_in_order(names)))
    return Occasions(names, intervals, unit), pd.Index(names).get_indexer(labels)


def _taken_in_order(names: list[str]) -> str:
    return (
        f"The occasions were taken in this order: {listed(names)}. If that is not their order "
        "in time, number them."
    )


def _doubt_of_order(times: list[float]) -> str:
    if len(set(times)) < len(times):
        return "Some occasions have the same number"
    # Days 1, 2 and 70 of a study are no years.
    if straddles_2000(times) and times[0] <= 5 and times[-1] >= 95:
        return "The occasions look like years of two digits on both sides of 2000"
    return ""


def _packed_dates(names: list[str]) -> tuple[dict[str, float], str]:
    """The times of names such as 20240501 or 202405, and their unit.

    Read as plain numbers, they would leap at New Year.
    """
    for unit, digits, first_day in (("day", 8, ""), ("month", 6, "01")):
        packed = [name for name in names if len(name) == digits and name.isdigit()]
        days = {name: day for name in packed if (day := parse_date(name + first_day, "dmy"))}
        if len(days) == len(names):
            return {
                name: pd.Period(day, _PERIODS[unit]).ordinal for name, day in days.items()
            }, unit
    return {}, ""


def _times(rows: pd.DataFrame, names: list[str]) -> dict[str, float]:
    """The numbers in names such as `3` or `Day 3`; empty if the names are of no one kind."""
    plain = {name: time for name in names if np.isfinite(time := parse_number(name, "."))}
    if 2 * len(plain) >= len(names):
        message = "the other occasions are numbers, and this is not. Correct it."
        refuse(rows, {message: ~rows["occasion"].isin(list(plain))}, shown="occasion")
        return plain
    parts = [part for name in names if (part := re.fullmatch(r"(\D*)(\d+)\D*", name))]
    if len(parts) < len(names) or len({part[1].casefold() for part in parts}) > 1:
        return {}
    return {part[0]: float(part[2]) for part in parts}


def _from_dates(
    settings: Settings, reader: Reader, dates: pd.Series
) -> tuple[Occasions, np.ndarray]:
    unit = _pooling(settings, reader) or "day"
    place, periods = pd.factorize(dates.dt.to_period(_PERIODS[unit]), sort=True)
    names = [str(period).partition("/")[0] for period in periods]
    intervals = np.diff([period.ordinal for period in periods]).astype(float)
    days = (dates - dates.min()).dt.days.groupby(place)
    if settings.is_closed:
        if days.max().max() > _LONGEST_CLOSED_DAYS:
            reader.ledger.warnings.append(not_closed(f"{whole(days.max().max())} days"))
    elif len(names) > 2:
        lengths, gaps = days.max() - days.min(), (days.min() - days.max().shift()).dropna()
        if unit != "day" and lengths.median() > gaps.median():
            reader.ledger.warnings.append(
                Caution(
                    "long_occasions",
                    f"Sampling within a {unit} lasted longer than the pause between {unit}s. The "
                    "model takes each occasion to be brief, so abundance is probably too high and "
                    "survival is rough. Choose one season with `where`.",
                )
            )
        if unit == "day" and intervals.max() > 30 * np.median(intervals):
            reader.ledger.warnings.append(
                Caution(
                    "dates_in_groups",
                    "Each date was taken as an occasion, though the dates come in groups. To "
                    "make one occasion of each group, set `occasion: year`, `month` or `week`.",
                )
            )
    return Occasions(names, intervals.tolist(), unit), place


def not_closed(span: str) -> Caution:
    return Caution(
        "not_closed",
        f"The samples span {span}, over which few populations stay closed. Fish that arrive make "
        "the estimate too high. Choose one season with `where` or `by`, or use `population: open`.",
    )
