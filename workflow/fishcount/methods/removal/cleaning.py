"""From field files, wide or long, to one row per site."""

import re

import numpy as np
import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.removal.settings import Settings
from fishcount.report.numbers import listed
from fishcount.tables.reader import Reader
from fishcount.tables.roles import Role

MAX_PASSES = 30
MAX_CATCH = 10_000_000
# These keep a fit, and the comparison that holds every fit, under 1 GB.
MAX_FISHED_SITES = 2_200
MAX_SITES_TIMES_MODELS = 8_000
_PASS_HEADERS = ("pass", "catch", "c")
_UNUSUAL_MULTIPLE = 50
_SITE_ROLES = [
    Role("site", "label", many=True),
    Role("area_m2", "number", required=False, missing="keep", positive=True),
    Role("index", "count", required=False, missing="keep", maximum=MAX_CATCH),
]
_SPLIT_SITES = "If these are different visits or species, list that column too under `site`"


def clean(settings: Settings, reader: Reader) -> Tables:
    """`sites` has site, area_m2, index, gap, and catch_1, catch_2, ... for the passes fished."""
    named = settings.data.columns
    if "passes" in named and ("pass" in named or "count" in named):
        raise FishcountError(
            "`columns` names both layouts. Keep `passes` for a row per site, or `pass` and "
            "`count` for a row per pass."
        )
    is_long = "passes" not in named and (reader.has("pass") or "count" in named)
    rows, passes = _read_long(reader) if is_long else _read_wide(settings, reader)
    reader.limit_groups(rows["site"].nunique(), "sites")
    rows = _check_areas(reader, _drop_unvisited(reader, rows, passes), passes)
    reader.check()

    by_site = rows.groupby("site")[["area_m2", "index", *passes]].first()
    # A fixed order, so that sorting or splitting the files changes no fit.
    by_site = by_site.loc[sorted(by_site.index, key=_natural_order)]
    counts = by_site[passes].to_numpy(float)
    fished = np.isfinite(counts)
    if not fished.any():
        raise FishcountError(
            "No site has a catch from a pass, and an index alone cannot give abundance. Check the "
            "pass columns, and `where`."
        )
    _limit_size(reader, int(fished.any(axis=1).sum()), len(settings.models))
    closed = np.take_along_axis(counts, np.argsort(~fished, axis=1, kind="stable"), axis=1)
    sites = by_site[["area_m2", "index"]].reset_index()
    sites["gap"] = (np.isfinite(closed) != fished).any(axis=1)
    for number in range(fished.sum(axis=1).max()):
        sites[f"catch_{number + 1}"] = closed[:, number]
    return {"sites": sites}


def _limit_size(reader: Reader, sites: int, models: int) -> None:
    reader.limit_groups(sites, "fished sites", MAX_FISHED_SITES)
    most = MAX_SITES_TIMES_MODELS // models
    if sites > most:
        raise FishcountError(
            f"Comparing {models} models on {sites:,} fished sites needs too much memory; the limit "
            f"is {most:,} sites. Name fewer `models`, or split the study with `where`."
        )


def _read_wide(settings: Settings, reader: Reader) -> tuple[pd.DataFrame, list[str]]:
    names = ["passes"] if "passes" in settings.data.columns else _numbered_headers(reader)
    roles = [
        Role(name, "count", False, "keep", maximum=MAX_CATCH, many=name == "passes")
        for name in names
    ]
    rows = _name_sites(reader.read([*_SITE_ROLES, *roles]))
    passes = [column for column in rows if column.split(":")[0] in names]
    if len(passes) > MAX_PASSES:
        raise FishcountError(f"`passes` has {len(passes)} headers; the limit is {MAX_PASSES}.")
    if not passes:
        raise FishcountError(
            "No catches were found. For a row per site, name the pass columns in order under "
            "`data`, as `columns: {passes: [first, second, third]}`. For a row per pass, name two, "
            "as `columns: {pass: HEADER, count: HEADER}`."
        )
    repeated = rows.duplicated("site", keep=False)
    message = f"this site has more than one row. {_SPLIT_SITES}, as `site: [site, year]`."
    return reader.reject(rows, repeated, _site_column(rows), message), passes


def _numbered_headers(reader: Reader) -> list[str]:
    for stem in _PASS_HEADERS:
        if reader.has(f"{stem}1"):
            if reader.has(f"{stem}0"):
                raise FishcountError(
                    f"There is a column {stem}0, but passes are counted from 1. Name the pass "
                    "columns in order under `data`, as `columns: {passes: [first, second, third]}`."
                )
            last = max(n for n in range(1, MAX_PASSES + 1) if reader.has(f"{stem}{n}"))
            return [f"{stem}{number}" for number in range(1, last + 1)]
    return []


def _read_long(reader: Reader) -> tuple[pd.DataFrame, list[str]]:
    roles = [
        Role("pass", "integer", missing="keep", minimum=1, maximum=MAX_PASSES),
        Role("count", "count", missing="keep", maximum=MAX_CATCH),
    ]
    rows = _name_sites(reader.read([*_SITE_ROLES, *roles]))
    unnumbered = rows["pass"].isna() & rows["count"].notna()
    rows = reader.reject(rows, unnumbered, "pass", "a catch needs the number of its pass.")
    repeated = rows["pass"].notna() & rows.duplicated(["site", "pass"], keep=False)
    message = f"this site has the same pass in another row. {_SPLIT_SITES}."
    rows = reader.reject(rows, repeated, "pass", message)
    for role in ("area_m2", "index"):
        differs = rows.groupby("site")[role].transform("nunique") > 1
        rows = reader.reject(rows, differs, role, "differs between this site's rows. Give one.")
    last = int(rows["pass"].max()) if rows["pass"].notna().any() else 1
    passes = {f"pass{n}": rows["count"].where(rows["pass"] == n) for n in range(1, last + 1)}
    return rows.assign(**passes), list(passes)


def _site_column(rows: pd.DataFrame) -> str:
    return next(column for column in rows if column.startswith("site:"))


def _name_sites(rows: pd.DataFrame) -> pd.DataFrame:
    first, *others = (rows[column] for column in rows if column.startswith("site:"))
    return rows.assign(site=first.str.cat(others, sep="/") if others else first)


def _site_has(rows: pd.DataFrame, columns: list[str]) -> pd.Series:
    return rows[columns].notna().any(axis=1).groupby(rows["site"]).transform("any")


def _drop_unvisited(reader: Reader, rows: pd.DataFrame, passes: list[str]) -> pd.DataFrame:
    empty = ~_site_has(rows, [*passes, "index"])
    if names := sorted(set(rows["site"][empty]), key=_natural_order):
        reader.ledger.warnings.append(
            f"Sites left out because they have neither a pass nor an index: {listed(names)}."
        )
    return reader.drop(rows, empty, "no pass and no index")


def _check_areas(reader: Reader, rows: pd.DataFrame, passes: list[str]) -> pd.DataFrame:
    area = rows["area_m2"]
    if area.isna().all():
        text = "No `area_m2` was given, so density is in fish per site and sites count as equal."
        if reader.has("area"):
            advice = "If the area column is in m², add `columns: {area_m2: area}`."
            reader.ledger.warnings.append(f"{text} {advice}")
        else:
            reader.ledger.notes.append(text)
        return rows
    reader.warn(
        rows,
        abs(np.log(area / area.median())) > np.log(_UNUSUAL_MULTIPLE),
        "area_m2",
        f"is over {_UNUSUAL_MULTIPLE} times larger or smaller than the median. Check its unit.",
    )
    lacking = _site_has(rows, passes) & ~_site_has(rows, ["area_m2"])
    message = "other sites have an area, so this fished site needs one too."
    return reader.reject(rows, lacking, "area_m2", message)


def _natural_order(name: str) -> tuple[list[str], str]:
    """Site 2 comes before site 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name
