"""What was understood, said back in fish, sites and dates.

Whoever caught 488 fish will notice 3,777. A method says only what it counts, as a `Counting`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishcount.study.asking.names import SPECIES
from fishcount.tables.reader import Reader
from fishcount.tables.record.problems import first_few

_TIMES = ("date", "year", "predictor", "occasion", "period")
"""The roles that say when, the most exact first."""
_DETAILS = ("pass", "reach", "age")
_NAMED = 3


@dataclass(frozen=True)
class Counting:
    rows: pd.DataFrame
    """A column for each role, as the reader gives them."""
    amounts: Sequence[str]
    """Roles that hold the fish. The first that the rows have is used."""
    things: str
    """What their sum is, such as `fish caught`; or, if they are not added, what each is."""
    largest: str
    """What one of them is called, such as `catch`."""
    events: tuple[str, str] | None = None
    """What they were counted on, as one and as several, such as `pass` and `passes`."""
    place: str = "site"
    """The role that says where, which is also its noun."""
    adds_up: bool = True
    axis: str = ""
    """What runs from first to last, if that is not simply the time of the counts."""
    also: str = ""
    """A further sentence."""


@dataclass(frozen=True)
class Understood:
    counting: Counting
    total: float
    events: int
    places: list[str]
    times: list[str]
    """The first and the last."""
    largest: float
    largest_at: str


def understand(counting: Counting) -> Understood | None:
    rows = _with_place_and_date(counting.rows, counting.place)
    held = (_columns_of(rows, role) for role in counting.amounts)
    columns = next((own for own in held if own and rows[own].notna().any(axis=None)), None)
    if columns is None:
        return None
    rows = rows[rows[columns].notna().any(axis=1)]
    amounts = rows[columns].to_numpy(float)
    row, column = np.unravel_index(np.nanargmax(amounts), amounts.shape)
    time = next((role for role in _TIMES if role in rows and rows[role].notna().any()), None)
    places = rows[counting.place].dropna() if counting.place in rows else pd.Series([], dtype=str)
    times = []
    if time:
        in_order = rows[time].dropna() if time == "occasion" else rows[time].dropna().sort_values()
        times = [_when(time, in_order.iloc[end]) for end in (0, -1)]
    at = _where_and_when(rows.iloc[row], counting.place, time)
    at += [columns[column].partition(":")[2]] * (len(columns) > 1)
    return Understood(
        counting,
        total=float(np.nansum(amounts) if counting.adds_up else np.isfinite(amounts).sum()),
        events=_events(rows, amounts, counting),
        places=[name for name in places.astype(str).unique() if name],
        times=times,
        largest=float(amounts[row, column]),
        largest_at=", ".join(at),
    )


def _columns_of(rows: pd.DataFrame, role: str) -> list[str]:
    """A role of several headers has a column for each, as `passes:Run 1`."""
    return [name for name in rows if name.partition(":")[0] == role]


def _with_place_and_date(rows: pd.DataFrame, place: str) -> pd.DataFrame:
    if place not in rows and (columns := _columns_of(rows, place)):
        first, *others = (rows[name].astype("string") for name in columns)
        rows = rows.assign(**{place: first.str.cat(others, sep="/") if others else first})
    if {"year", "day_of_year"} <= set(rows) and rows["day_of_year"].notna().any():
        new_year = pd.to_datetime(rows["year"].map("{:.0f}".format), format="%Y", errors="coerce")
        dates = new_year + pd.to_timedelta(rows["day_of_year"] - 1, unit="D")
        rows = rows.assign(date=rows["date"].fillna(dates) if "date" in rows else dates)
    return rows


def _events(rows: pd.DataFrame, amounts: np.ndarray, counting: Counting) -> int:
    """The amounts; but several rows of one day, or of one occasion, are one such event."""
    noun = counting.events[0] if counting.events else ""
    role = {"day": "date", "occasion": "occasion"}.get(noun)
    return rows[role].nunique() if role in rows else int(np.isfinite(amounts).sum())


def _when(role: str, value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    is_bare_number = role in ("occasion", "period") and text.isdigit() and len(text) < 4
    return f"{role} {text}" if is_bare_number else text


def _where_and_when(row: pd.Series, place: str, time: str | None) -> list[str]:
    given = row.dropna()
    words = [str(given[place])] if given.get(place) else []
    words += [_when(time, given[time])] if time and time in given else []
    details = [*_DETAILS, *(["period"] if time == "year" else [])]
    return words + [
        f"{role} {_when('', given[role])}"
        for role in details
        if role in given and given[role] != ""
    ]


def in_sentences(found: Understood, fish: str = "", parts: str = "") -> str:
    """`fish` is their name, if the study tells it. `parts` says how the total is made up."""
    counting, clauses = found.counting, []
    if found.places:
        several = f"{len(found.places):,} {counting.place}s"
        names = first_few(found.places, _NAMED)
        where = names if len(found.places) == 1 else f"{several} ({names})"
        clauses.append(f"{'at' if counting.place == 'site' else 'in'} {where}")
    if counting.events and found.events:
        clauses.append(f"on {found.events:,} {counting.events[found.events != 1]}")
    if found.times and not found.times[0].startswith("occasion 1"):
        first, last = found.times
        on = "on" if first.count("-") == 2 else "in"
        span = f"{on} {first}" if first == last else f"from {first} to {last}"
        clauses.append(f"with {counting.axis} {span}" if counting.axis else span)
    things = counting.things.replace("fish", fish, 1) if fish else counting.things
    opening = f"{in_digits(found.total)} {things} {', '.join(clauses)}".strip()
    at = f" ({found.largest_at})" if found.largest_at else ""
    largest = f"The largest {counting.largest} was {in_digits(found.largest)}{at}."
    return " ".join(filter(None, [f"{opening}{parts}.", largest, counting.also]))


def species_in(reader: Reader) -> str:
    """The one species that `by` or `where` has chosen, if any."""
    chosen = (reader.settings.where | reader.part).items()
    own = (value for header, value in chosen if SPECIES.match(header) and isinstance(value, str))
    return next((name for name in own if name[:1].isalpha()), "")


def of_all_parts(each: Mapping[str, Understood | None], unfitted: int) -> str:
    """The sentences of a study with `by`. Its parts may share events, so none are counted."""
    parts = {label: part for label, part in each.items() if part}
    if not parts:
        return ""
    label, leader = max(parts.items(), key=lambda part: part[1].largest)
    times = sorted((time for part in parts.values() for time in part.times), key=_by_length)
    whole = replace(
        leader,
        counting=replace(leader.counting, events=None, also=""),
        total=sum(part.total for part in parts.values()),
        places=list(dict.fromkeys(name for part in parts.values() for name in part.places)),
        times=[times[0], times[-1]] if times and all(t[-1].isdigit() for t in times) else [],
        largest_at=", ".join(filter(None, [label, leader.largest_at])),
    )
    ranked = sorted(parts.items(), key=lambda part: -part[1].total)
    shares = first_few(f"{label} {in_digits(part.total)}" for label, part in ranked)
    left_out = f", besides {unfitted:,} with no estimate" if unfitted else ""
    return in_sentences(whole, parts=f": {shares}{left_out}")


def _by_length(time: str) -> tuple[int, str]:
    return len(time), time  # so that period 9 comes before period 10


def in_digits(value: float) -> str:
    return f"{value:,.0f}" if value.is_integer() or abs(value) >= 100 else f"{value:.3g}"
