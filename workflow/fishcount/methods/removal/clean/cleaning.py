"""From field files, in any layout, to one row per visit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.inference.design import covariate_columns
from fishcount.methods.interface import Tables
from fishcount.methods.removal.clean import covariates
from fishcount.methods.removal.clean.frame import river_frame
from fishcount.methods.removal.clean.layouts import LATER_ROLES, MAX_CATCH, Rows, key_of, read_rows
from fishcount.methods.removal.clean.passes import catches_by_visit, reject_unfished_catches
from fishcount.methods.removal.clean.survey import CAPTURE, DENSITY, Survey, by_year
from fishcount.methods.removal.clean.visits import adds_years
from fishcount.methods.removal.settings import MAX_PASSES, Settings
from fishcount.report.numbers import listed
from fishcount.study.covariates.checks import check_covariates
from fishcount.study.slips import far_from_median
from fishcount.study.years import reject_misordered, warn_of_strays
from fishcount.tables.advice.ignored import is_ignored
from fishcount.tables.reader import Catches, Reader
from fishcount.tables.values.cells import natural_key

__all__ = ["MAX_CATCH", "MAX_FISHED_SITES", "MAX_PASSES", "MAX_SITES_TIMES_MODELS", "clean"]

# These keep a fit, and the comparison that holds every fit, under 1 GB.
MAX_FISHED_SITES = 2_200
MAX_SITES_TIMES_MODELS = 8_000
MAX_YEARS = 200
_UNUSUAL_MULTIPLE = 50
_OF_A_VISIT = ("area_m2", "index", "length_m", "width_m", "passes_fished")
_KEPT = ("site", "area_m2", "index", "length_m", "place", "occasion", "series", "year", "day")
_FRACTIONAL = Caution(
    "fractional_catches",
    "Some catches are not whole numbers. If they are weights, so is every estimate: use Leslie's "
    "and DeLury's, which take them as they are. The Bayesian models round them and count each "
    "unit as a fish, so their intervals mean little.",
    lowers_trust=True,
)


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `sites`, with a row for each visit.

    It has site, area_m2, index, place, occasion, gap, and catch_1, catch_2, ... Where the data do,
    it also has year, series, day, length_m, effort_1, effort_2, ..., `covariates:HEADER`, and each
    pass's `capture_1:HEADER`, ... A study with a frame has the table `frame` too.
    """
    read = read_rows(settings, reader)
    reader.limit_groups(read.frame["site"].nunique(), "sites")
    if "year" in read.frame:
        reader.limit_groups(read.frame["year"].nunique(), "years", MAX_YEARS)
        read = replace(read, frame=reject_misordered(reader, read.frame))
        warn_of_strays(reader, read.frame.drop_duplicates("visit"), "sites")
    read = replace(read, frame=_one_value_a_visit(reader, read))
    read = replace(read, frame=reject_unfished_catches(settings, reader, read))
    read = replace(read, frame=_drop_unvisited(reader, read))
    read = replace(read, frame=_check_sizes(reader, read))
    read = replace(read, frame=covariates.checked(reader, read, _is_fished(reader, read)))
    reader.check()
    _check_unread(reader, read)
    for role in (DENSITY, CAPTURE):
        check_covariates(settings, reader, read.frame, role)

    counts, effort = catches_by_visit(settings, reader, read)
    fished = np.isfinite(counts)
    if not fished.any():
        raise FishcountError(
            "No site has a catch from a pass, and an index alone cannot give abundance. Check the "
            "pass columns, and `where`."
        )
    if not np.allclose(counts[fished], np.round(counts[fished])):
        reader.ledger.warnings.append(_FRACTIONAL)
    kept = [column for column in _KEPT if column in read.frame]
    kept += covariate_columns(read.frame, DENSITY)
    sites = read.frame.groupby("visit")[kept].first().reset_index(drop=True)
    closing = np.argsort(~fished, axis=1, kind="stable")[:, : fished.sum(axis=1).max()]
    sites["gap"] = (fished[:, 1:] & ~fished[:, :-1]).any(axis=1)
    for stem, values in {"catch": counts, "effort": effort}.items():
        if values is not None:
            columns = [f"{stem}_{number + 1}" for number in range(closing.shape[1])]
            sites = sites.join(
                pd.DataFrame(np.take_along_axis(values, closing, 1), columns=columns)
            )
    sites = sites.assign(**covariates.of_passes(reader, read, fished, closing))
    if read.mixes_years or adds_years(sites):
        sites["mixes_years"] = True
    # A fixed order, so that sorting or splitting the files changes no fit.
    sites = sites.iloc[
        sorted(range(len(sites)), key=list(map(_natural_order, sites["site"])).__getitem__)
    ]
    if "year" in sites:
        sites = _fished_years(
            reader, sites.astype({"year": int}).sort_values("year", kind="stable")
        )
    surveys = by_year(sites).items() if "year" in sites else [(None, Survey(sites))]
    reader.caught = {("total_abundance", "", year): own.least_total for year, own in surveys}
    _limit_size(reader, sites, len(settings.models))
    tables = {"sites": sites.reset_index(drop=True)}
    if settings.frame:
        tables["frame"] = river_frame(settings, settings.frame, reader, tables["sites"])
    return tables


def _check_unread(reader: Reader, read: Rows) -> None:
    rows = read.frame
    effort = "effort" if read.is_long else "efforts"
    totals = rows[read.catches].sum(axis=1, min_count=1).groupby(rows["visit"])
    fish = totals.transform("sum", min_count=1).mask(rows["visit"].duplicated())
    reader.check_unread(
        rows,
        key=key_of(rows),
        amounts=["count"] if read.is_long else read.catches,
        time="year" if "year" in rows else None,
        effort=None if read.efforts else f"columns: {{{effort}: HEADER}}",
        effort_within=["visit"],
        site=None if reader.has("site") else "columns: {site: HEADER}",
        zeros="year" in rows,
        new_roles=[name for name in LATER_ROLES if name not in rows and _would_matter(name, rows)],
        catches=Catches(fish, rows["place"], rows["area_m2"], takes_covariates=True),
    )


def _would_matter(role: str, rows: pd.DataFrame) -> bool:
    if role in ("length_m", "width_m"):
        return bool(rows["area_m2"].isna().all())
    if role == "date":
        return "year" not in rows
    return role in ("year", "passes_fished")  # effort has a check of its own


def _fished_years(reader: Reader, sites: pd.DataFrame) -> pd.DataFrame:
    fished = sites["catch_1"].notna().groupby(sites["year"]).transform("any")
    if years := sorted(set(sites["year"][~fished])):
        reader.ledger.warnings.append(
            Caution(
                "year_without_catch",
                f"There is no estimate for {listed(years)}, since no site has a catch from a pass.",
                level="warning" if years[-1] == sites["year"].max() else "note",
            )
        )
    return sites[fished]


def _limit_size(reader: Reader, sites: pd.DataFrame, models: int) -> None:
    fished = sites[sites["catch_1"].notna()]
    count, what = len(fished), "fished sites"
    if "year" in sites:  # a year's analysis holds the fits of the year before too
        count, what, models = fished["year"].value_counts().max(), f"{what} in a year", 2 * models
    reader.limit_groups(count, what, MAX_FISHED_SITES)
    most = MAX_SITES_TIMES_MODELS // models
    if count > most:
        raise FishcountError(
            f"Comparing {models} {'fits' if 'year' in sites else 'models'} on {count:,} {what} "
            f"needs too much memory; the limit is {most:,} sites. Name fewer `models`, or split "
            "the study with `where`."
        )


def _one_value_a_visit(reader: Reader, read: Rows) -> pd.DataFrame:
    rows = read.frame
    if not read.is_long:
        return rows
    for role in (c for c in rows if c in _OF_A_VISIT or c.startswith("efforts:")):
        differs = rows.groupby("visit")[role].transform("nunique") > 1
        rows = reader.reject(rows, differs, role, "differs between this site's rows. Give one.")
    return rows


def _visit_has(rows: pd.DataFrame, columns: list[str]) -> pd.Series:
    return rows[columns].notna().any(axis=1).groupby(rows["visit"]).transform("any")


def _is_fished(reader: Reader, read: Rows) -> pd.Series:
    rows = read.frame
    if read.efforts:
        return (rows[read.efforts] > 0).any(axis=1).groupby(rows["visit"]).transform("any")
    fished = _visit_has(rows, read.catches) | reader.is_catch_list
    if "passes_fished" in rows:
        fished &= rows.groupby("visit")["passes_fished"].transform("first") != 0
    return fished


def _drop_unvisited(reader: Reader, read: Rows) -> pd.DataFrame:
    rows = read.frame
    empty = ~(_is_fished(reader, read) | _visit_has(rows, ["index"]))
    names = rows["site"] + (rows["year"].map(" in {:.0f}".format) if "year" in rows else "")
    if left_out := sorted(set(names[empty]), key=_natural_order):
        text = f"Sites left out because they have neither a pass nor an index: {listed(left_out)}."
        # In a table of sites by years, an empty row is the usual way to say "not this year".
        if "year" in rows:
            reader.ledger.notes.append(text)
        else:
            reader.ledger.warnings.append(Caution("sites_left_out", text))
    return reader.drop(rows, empty, "no pass and no index")


def _check_sizes(reader: Reader, read: Rows) -> pd.DataFrame:
    """The rows with their areas. Every fished site needs an area, or else a length, if any has."""
    rows = read.frame
    sizes = rows.reindex(columns=["visit", "area_m2", "length_m", "width_m"])
    sizes = sizes.groupby("visit").transform("first")
    area = sizes["area_m2"].fillna(sizes["length_m"] * sizes["width_m"])
    role, size, what = "area_m2", area, "an area"
    if area.isna().all():
        role, size, what = "length_m", sizes["length_m"], "a length"
    elif sizes["area_m2"].isna().all():
        role, what = "width_m", "a length and a width"
    if size.isna().all():
        text = "No `area_m2` was given, so density is in fish per site and sites count as equal."
        if reader.has("area") and not is_ignored("area", reader.settings):
            advice = "If the area column is in m², add `columns: {area_m2: area}`."
            reader.ledger.warnings.append(Caution("area_unread", f"{text} {advice}"))
        else:
            reader.ledger.notes.append(text)
        return rows
    reader.warn(
        rows,
        far_from_median(size, _UNUSUAL_MULTIPLE) & rows[role].notna(),
        role,
        Caution(
            "unusual_value",
            f"is over {_UNUSUAL_MULTIPLE} times larger or smaller than the median. Check its unit.",
        ),
    )
    lacking = _is_fished(reader, read) & size.isna()
    needed = "both" if role == "width_m" else "one"
    message = f"other sites have {what}, so this fished site needs {needed} too."
    return reader.reject(rows, lacking, role, message).assign(area_m2=area)


def _natural_order(name: str) -> tuple[list[str], str]:
    return natural_key(name), name
