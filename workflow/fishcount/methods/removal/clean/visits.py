"""Which rows are one visit, and which visits are to one place."""

from typing import Literal

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.report.numbers import listed
from fishcount.tables.advice import vocabulary
from fishcount.tables.reader import Reader

ONLY_SITE = "site"
_LONGEST_PAUSE_DAYS = 31
"""Between the passes of one visit, as when a lake is netted weekly."""
_YEAR = r"(?<!\d)(?:19[5-9]\d|20[0-6]\d)(?!\d)"
_TIME_WORDS = vocabulary.DAY | {"month", "season", "visit", "occasion", "period"}
_FISH_LABELS = (
    r"fry|parr|smolts?|adults?|juveniles?|yoy|\d\+{1,2}|"
    r".*\b(?:trout|salmon|charr?|eels?|dace|sculpin|coho|chinook|steelhead|grayling|lamprey)"
)


def name_visits(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `place`, `occasion`, `site` (the label in the results) and `visit` (a number).

    With years it adds `series`, which is `site` without the date that tells two visits apart.
    """
    columns = [column for column in rows if column.startswith("site:")]
    site = _joined(rows, columns, ONLY_SITE)
    if not columns:
        reader.ledger.notes.append("There is no `site` column, so the data are one site.")
    place, occasion = _places_within_sites(reader, rows, columns, site)
    if "year" in rows or "date" in rows:
        rows = rows.assign(series=site)
    if "date" in rows:
        if "year" not in rows:
            rows = rows.assign(year=rows["date"].dt.year)
        start = _first_days(rows.assign(site=site))
        again = start.groupby([site, rows["year"]]).transform("nunique") > 1
        day = start.dt.strftime("%Y-%m-%d")
        site, occasion = site.mask(again, site + "/" + day), occasion + day.where(again, "")
        rows = rows.assign(day=start.dt.day_of_year)
    rows = rows.assign(site=site, place=place, occasion=occasion)
    return rows.assign(visit=rows.groupby([c for c in ("year", "site") if c in rows]).ngroup())


def _joined(rows: pd.DataFrame, columns: list[str], otherwise: str) -> pd.Series:
    if not columns:
        return pd.Series(otherwise, rows.index, dtype=str)
    first, *others = (rows[column].astype(str) for column in columns)
    return first.str.cat(others, sep="/") if others else first


def _first_days(rows: pd.DataFrame) -> pd.Series:
    """The date on which each row's visit began. Passes that count on over days are one visit."""
    if "pass" not in rows or rows.empty:
        return rows["date"]
    key = ["site", "year", "date"]
    days = rows.groupby(key, as_index=False)["pass"].agg(["min", "max"])
    before = days.groupby(["site", "year"])[["date", "max"]].shift()
    soon = (days["date"] - before["date"]).dt.days <= _LONGEST_PAUSE_DAYS
    days["start"] = days["date"].mask(soon & (days["min"] > before["max"])).ffill()
    return rows[key].merge(days, how="left", on=key)["start"].set_axis(rows.index)


def _places_within_sites(
    reader: Reader, rows: pd.DataFrame, columns: list[str], site: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Each row's place and occasion, where `site` names a year or a species beside the water."""
    kinds = {c: _kind(c.partition(":")[2], rows[c], len(columns) > 1) for c in columns}
    if len(columns) == 1 and kinds[columns[0]] == "place" and not {"year", "date"} & set(rows):
        return _years_within_labels(reader, site)
    of_place, of_time, of_fish = (
        [column for column in columns if kinds[column] == kind]
        for kind in ("place", "time", "fish")
    )
    place, occasion = _joined(rows, of_place, ONLY_SITE), _joined(rows, of_time, "")
    revisited = (occasion.groupby(place).nunique() > 1).any()
    for column in of_time if revisited or _year_count(occasion) > 1 else []:
        header = column.partition(":")[2]
        line = f"year: {header}" if rows[column].str.fullmatch(_YEAR).all() else "date: HEADER"
        reader.ledger.warnings.append(
            Caution(
                "site_includes_time",
                f"Visits at different times are mixed, since `site` includes {header}. Each place "
                "counts once, at the mean of its visits. For each year's total and change, take "
                f"{header} out of `site` and add `columns: {{{line}}}`.",
            )
        )
    if headers := [column.partition(":")[2] for column in of_fish]:
        reader.ledger.warnings.append(
            Caution(
                "site_includes_fish",
                "Different fish in the same water are added, since `site` includes "
                f"{listed(headers)}. For an answer for each kind, take that out of `site` and add "
                f"`by: [{', '.join(headers)}]`.",
            )
        )
    _warn_of_equal_areas(reader, rows, of_place)
    return place, occasion


def adds_years(sites: pd.DataFrame) -> bool:
    """Whether the places of a study with no years are each of one year, and not the same one."""
    once = sites.groupby("place")["occasion"].nunique().max() == 1
    return "year" not in sites and once and _year_count(sites["occasion"]) > 1


def _year_count(occasions: pd.Series) -> int:
    return occasions.str.extract(f"({_YEAR})", expand=False).nunique()


def _kind(header: str, labels: pd.Series, beside_others: bool) -> Literal["place", "time", "fish"]:
    values = pd.Series(labels.unique()).astype(str)
    if len(values) < 2 or vocabulary.says(header, vocabulary.SITE | vocabulary.WATER):
        return "place"
    dated = values.str.fullmatch(rf"{_YEAR}|{_YEAR}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]{_YEAR}").all()
    # Alone, a header such as Visit numbers the sites, as may 2001, 2002, ...
    if vocabulary.says(header, vocabulary.YEAR) or (
        beside_others and (dated or vocabulary.says(header, _TIME_WORDS))
    ):
        return "time"
    named = vocabulary.says(header, vocabulary.KIND_OF_FISH)
    return "fish" if named or values.str.fullmatch(_FISH_LABELS, case=False).all() else "place"


def _years_within_labels(reader: Reader, site: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Each row's place and occasion, from labels such as `Ash 2023` and `Ash 2024`."""
    year = site.str.extract(f"({_YEAR})", expand=False)
    place = site.str.replace(_YEAR, "", n=1, regex=True).str.strip(" _-/.")
    # Several places must recur, or these may be stations numbered S2001, S2002, ...
    if year.isna().any() or (year.groupby(place).nunique() > 1).sum() < 2:
        return site, pd.Series("", site.index, dtype=str)
    reader.ledger.warnings.append(
        Caution(
            "site_includes_time",
            f"Site names such as {site.iloc[0]} seem to hold a year, so the total is a mean over "
            "years. For each year's total and change, give the year its own column and add "
            "`columns: {year: HEADER}`.",
        )
    )
    return place, year


def _warn_of_equal_areas(reader: Reader, rows: pd.DataFrame, columns: list[str]) -> None:
    """Warn of a header in `site` that never changes the area, and so may name no new water."""
    if len(columns) < 2 or rows["area_m2"].nunique() < 3:
        return
    for column in columns:
        groups = rows.groupby([other for other in columns if other != column])
        shared = groups[column].nunique() > 1
        if shared.sum() >= 3 and np.all(groups["area_m2"].nunique() <= 1):
            header = column.partition(":")[2]
            reader.ledger.warnings.append(
                Caution(
                    "shared_water",
                    f"Sites that differ only in {header} have the same area, so the same water may "
                    f"be counted twice. If so, take {header} out of `site`, and add `by: "
                    f"[{header}]` for kinds of fish or `columns: {{year: {header}}}`.",
                )
            )
