"""Reading a row per site, per pass or per fish into one shape, with a column for each pass."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.removal.clean.row_order import number_in_order
from fishcount.methods.removal.clean.visits import name_visits
from fishcount.methods.removal.settings import MAX_PASSES, MAX_PERIODS, Settings
from fishcount.study.covariates.settings import ROLES as COVARIATE_ROLES
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import header_key
from fishcount.tables.values.dates import lacks_year, without_time

MAX_CATCH = 10_000_000
_PASS_HEADERS = ("pass", "catch", "c")
_SITE_ROLES = [
    Role("area_m2", "number", required=False, missing="keep", positive=True),
    Role("index", "count", required=False, missing="keep", maximum=MAX_CATCH),
]
LATER_ROLES = {
    role.name: role
    for role in (
        Role("year", "integer", minimum=0, maximum=9999),
        Role("date", "date"),
        Role("length_m", "number", required=False, missing="keep", positive=True),
        Role("width_m", "number", required=False, missing="keep", positive=True),
        Role("effort", "number", missing="keep", minimum=0),
        Role("efforts", "number", missing="keep", minimum=0, many=True),
        Role("passes_fished", "integer", missing="keep", minimum=0, maximum=MAX_PASSES),
    )
}
"""A header that merely equals one of these must not change a study that runs without it."""
_EVERY_ROLE = [
    "site",
    "area_m2",
    "index",
    "passes",
    "pass",
    "count",
    *LATER_ROLES,
    *COVARIATE_ROLES,
]
_STRAY_SHARE = 0.4
"""A study that skips bad rows runs as it is with fewer repeats than this."""
_TALLY = Tally("count", event=("site", "year", "date"), split=("pass",))
_CURES = {"year": "columns: {year: HEADER}", "site": "columns: {site: HEADER}"}


@dataclass(frozen=True)
class Rows:
    frame: pd.DataFrame
    """The roles as read, then `site`, `place`, `occasion` and `visit`: see `name_visits`."""
    catches: list[str]
    """The columns that hold each pass's catch. A row per pass fills one of them."""
    efforts: list[str]
    is_long: bool
    mixes_years: bool
    """Whether a year column varies and is not read."""


def read_rows(settings: Settings, reader: Reader) -> Rows:
    named = settings.data.columns
    is_long = "passes" not in named and (
        reader.has("pass") or "count" in named or _has_only_count(reader)
    )
    _refuse_mixed_layouts(settings, reader, is_long)
    later, mixes_years = _later_roles(settings, reader, is_long)
    site = [Role("site", "label", many=True)] if reader.has("site") else []
    roles = [*site, *_SITE_ROLES, *(LATER_ROLES[name] for name in later)]
    # Only a site that was visited needs its covariates, so empty cells are judged later.
    roles += [replace(role, missing="keep") for role in settings.covariate_roles(*COVARIATE_ROLES)]
    rows, catches = _read_long(reader, roles) if is_long else _read_wide(settings, reader, roles)
    efforts = [column for column in rows if column.startswith("efforts:")]
    if "effort" in later:
        by_pass = _by_pass(rows, "effort", "effort", len(catches))
        rows, efforts = rows.join(by_pass), list(by_pass)
    if efforts and len(efforts) != len(catches):
        if len(efforts) < len(catches) or not is_long:
            raise FishcountError(
                f"`efforts` has {len(efforts)} headers, but there are {len(catches)} passes. Name "
                "one for each pass, in the order fished."
            )
        more = [f"pass{number}" for number in range(len(catches) + 1, len(efforts) + 1)]
        rows, catches = rows.assign(**dict.fromkeys(more, float("nan"))), [*catches, *more]
    return Rows(rows, catches, efforts, is_long, mixes_years)


def _has_only_count(reader: Reader) -> bool:
    return reader.has("count") and not any(reader.has(f"{stem}1") for stem in _PASS_HEADERS)


def _catch(name: str, roles: Sequence[Role], **options: Any) -> Role:
    """With efforts a catch may be a weight, which Leslie's and DeLury's estimators take."""
    if any(role.name in ("effort", "efforts") for role in roles):
        return Role(name, "number", minimum=0, maximum=MAX_CATCH, **options)
    return Role(name, "count", maximum=MAX_CATCH, **options)


def _refuse_mixed_layouts(settings: Settings, reader: Reader, is_long: bool) -> None:
    named = settings.data.columns
    if "passes" in named and ("pass" in named or "count" in named):
        raise FishcountError(
            "`columns` names both layouts. Keep `passes` for a row per site, or `pass` and "
            "`count` for a row per pass."
        )
    if "effort" in named and ("efforts" in named or not is_long):
        raise FishcountError(
            "`effort` is for a row per pass. With a header for each pass's effort, name them in "
            "order, as `columns: {efforts: [first, second, third]}`, and leave `effort` out."
        )
    if reader.is_catch_list and not is_long:
        raise FishcountError(
            "A `catch_list` needs the number of each row's pass. Name it under `data`, as "
            "`columns: {pass: HEADER}`; if the passes run across the top, add "
            "`wide: {headers: pass, cells: count}` instead."
        )


def _later_roles(settings: Settings, reader: Reader, is_long: bool) -> tuple[list[str], bool]:
    """The `LATER_ROLES` to read, and whether an unread year column varies."""
    named = [name for name in LATER_ROLES if name in settings.data.columns]
    unnamed = [name for name in ("year", "date") if name not in named and reader.has(name)]
    glance = _glance(reader, is_long) if unnamed and not reader.is_catch_list else pd.DataFrame()
    if len(glance):  # the reader leaves a header to the role that names it, as in `site: [year]`
        unnamed = [name for name in unnamed if name in glance and glance[name].notna().any()]
    days = glance["date"].dropna() if "date" in glance and not reader.has("pass") else []
    if is_long and any(lacks_year(without_time(text)) for text in days):
        unnamed = [name for name in unnamed if name != "date"]  # The order of the rows will do.
    key = [column for column in glance if column.partition(":")[0] in ("site", "pass")]

    def repeats(*more: str) -> bool:
        columns = [*key, *(name for name in more if name in glance)]
        if not columns:
            return len(glance) > 1
        share = glance[columns].dropna().duplicated(keep=False).mean()
        return bool(share > (_STRAY_SHARE if settings.data.on_bad_rows == "skip" else 0))

    wants_effort = settings.reads_effort or (is_long and not reader.has("pass"))
    needs_effort = wants_effort and not {"effort", "efforts"} & set(named)
    by_header = any(
        (
            named,
            needs_effort,
            settings.by,
            settings.passes_fished,
            settings.frame,
            settings.covariate_headers(),
            reader.is_catch_list,
            repeats(),
            not reader.has("site"),
        )
    )
    if not by_header:
        is_heeded = "year" in unnamed and not is_ignored("year", settings.data)
        return [], is_heeded and glance["year"].nunique() > 1
    found = [*named, *(["year"] if "year" in unnamed else [])]
    # Beside a year, dates serve only to tell visits apart, so their faults need not stop the run.
    if "date" in unnamed and ("year" not in found or reader.is_catch_list or repeats("year")):
        found.append("date")
    wanted = ["passes_fished"] + (["effort"] if needs_effort and is_long else [])
    wanted += ["length_m", "width_m"] if not reader.has("area_m2") else []
    return [*found, *(name for name in wanted if name not in found and reader.has(name))], False


def _glance(reader: Reader, is_long: bool) -> pd.DataFrame:
    """The columns that tell rows apart, read as text so that no cell can be refused."""
    names = ["site", "year", "date", *(["pass"] if is_long else [])]
    roles = [Role(name, "text", False, "keep", many=name == "site") for name in names]
    if wide := reader.settings.wide:
        roles += [Role(name, "text", False, "keep") for name in {wide.cells} - set(names)]
    return reader.read(roles, other_roles=_EVERY_ROLE)


def _read_wide(
    settings: Settings, reader: Reader, roles: Sequence[Role]
) -> tuple[pd.DataFrame, list[str]]:
    names = ["passes"] if "passes" in settings.data.columns else _numbered_headers(reader)
    counts = [
        _catch(name, roles, required=False, missing="keep", many=name == "passes") for name in names
    ]
    rows = name_visits(reader, reader.read([*roles, *counts]))
    passes = [column for column in rows if column.split(":")[0] in names]
    if len(passes) > MAX_PASSES:
        raise FishcountError(f"`passes` has {len(passes)} headers; the limit is {MAX_PASSES}.")
    if not passes:
        raise FishcountError(
            "No catches were found. For a row per site, name the pass columns in order under "
            "`data`, as `columns: {passes: [first, second, third]}`. For a row per pass, name two, "
            "as `columns: {pass: HEADER, count: HEADER}`. For a row per fish, name `pass` and add "
            "`layout: catch_list`."
        )
    message = f"{_this_site(reader)} has more than one row{_when(rows)}."
    return reader.refuse_repeats(
        rows, key_of(rows), message, catch_list=False, cures=_cures(rows)
    ), passes


def _numbered_headers(reader: Reader) -> list[str]:
    for stem in _PASS_HEADERS:
        if reader.has(f"{stem}1"):
            if reader.has(f"{stem}0"):
                raise FishcountError(
                    f"There is a column {stem}0, but passes are counted from 1. Name the pass "
                    "columns in order under `data`, as `columns: {passes: [first, second, third]}`."
                )
            last = max(n for n in range(1, MAX_PASSES + 1) if reader.has(f"{stem}{n}"))
            _warn_of_a_further_pass(reader, stem, last)
            return [f"{stem}{number}" for number in range(1, last + 1)]
    return []


def _warn_of_a_further_pass(reader: Reader, stem: str, last: int) -> None:
    """Warn of an unread header such as 'Pass 3 (if needed)', whose fish would be missing."""
    further = re.compile(rf"(?:{stem}|pass){last + 1}(?!\d)")
    heeded = (name for name in reader.headers() if not is_ignored(name, reader.settings))
    if unread := [name for name in heeded if further.match(header_key(name))]:
        reader.ledger.warnings.append(
            Caution(
                "unread_pass",
                f"The last pass read is {stem}{last}, and '{unread[0]}' was not read. If it is a "
                "catch, those fish are left out. Name every pass in order, as `columns: {passes: "
                "[first, second, third]}`.",
            )
        )


def _read_long(reader: Reader, roles: Sequence[Role]) -> tuple[pd.DataFrame, list[str]]:
    if not (reader.is_catch_list or reader.has("count")):
        raise FishcountError(
            "There is a pass column, but no count. Name it under `data`, as "
            "`columns: {count: HEADER}`; if each row is one fish, add `layout: catch_list`."
        )
    by_effort = any(role.name == "effort" for role in roles) and not reader.is_catch_list
    most = MAX_PERIODS if by_effort else MAX_PASSES
    passes = Role("pass", "integer", missing="keep", minimum=1, maximum=most, unit="pass")
    if reader.is_catch_list:
        rows = reader.read([*roles, passes, _catch("count", ())], tally=_TALLY)
    elif reader.has("pass"):
        rows = reader.read([*roles, passes, _catch("count", roles, missing="keep")])
    else:
        rows = reader.read([*roles, _catch("count", roles, missing="keep")])
        rows = number_in_order(reader, rows)
    unnumbered = rows["pass"].isna() & (
        rows["count"] > 0 if reader.is_catch_list else rows["count"].notna()
    )
    rows = reader.reject(rows, unnumbered, "pass", "a catch needs the number of its pass.")
    rows = name_visits(reader, rows)
    message = f"{_this_site(reader)} has the same pass in another row{_when(rows)}."
    numbered = rows["pass"].notna()
    kept = reader.refuse_repeats(rows[numbered], key_of(rows), message, cures=_cures(rows))
    rows = rows[~numbered | rows.index.isin(kept.index)]
    last = int(rows["pass"].max()) if rows["pass"].notna().any() else 1
    catches = _by_pass(rows, "count", "pass", last)
    return rows.join(catches), list(catches)


def _by_pass(rows: pd.DataFrame, name: str, stem: str, last: int) -> pd.DataFrame:
    """A column for each pass, which holds `name` in the rows of that pass."""
    own = {f"{stem}{n}": rows[name].where(rows["pass"] == n) for n in range(1, last + 1)}
    return pd.DataFrame(own, index=rows.index)


def key_of(rows: pd.DataFrame) -> list[str]:
    """The columns that identify a row."""
    sites = [column for column in rows if column.startswith("site:")] or ["place"]
    return [*sites, *(name for name in ("year", "date", "pass") if name in rows)]


def _this_site(reader: Reader) -> str:
    return (
        "this site" if reader.has("site") else "with no `site` column the file is one site, which"
    )


def _when(rows: pd.DataFrame) -> str:
    if "date" in rows:
        return " on this date"
    return (
        " in this year (`columns: {date: HEADER}` keeps two visits apart)" if "year" in rows else ""
    )


def _cures(rows: pd.DataFrame) -> dict[str, str]:
    cures = dict(_CURES)
    if headers := [column.partition(":")[2] for column in rows if column.startswith("site:")]:
        cures["site"] = f"columns: {{site: [HEADER, {', '.join(headers)}]}}"
    if "year" in rows:
        cures["year"] = "columns: {date: HEADER}"
    return cures
