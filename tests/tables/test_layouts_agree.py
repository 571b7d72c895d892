"""One survey, written in each layout, gives the same table."""

import datetime
import itertools

import numpy as np
import pandas as pd
import pytest

from fishcount.pipeline.config import validate_config
from fishcount.pipeline.jobs.preparation import prepare
from fishcount.tables.columns.roles import Role, Tally
from table_forms import COUNT, DATE, SITE, delimited, reader_of, values, xlsx

SPECIES = ["trout", "dace", "burbot"]
PASSES = (1, 2, 3)
ROLES = [SITE, DATE, Role("pass", "integer"), COUNT, Role("area_m2", "number")]
TALLY = Tally("count", event=("site", "date"), split=("pass",), levels={"pass": PASSES})
NAMES = ("site", "date", "pass", "count", "area_m2")


class Survey:
    """Three passes at each visit. Some visits catch nothing, and burbot are rare."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.area = {
            f"Site {n}": int(random.integers(50, 400)) for n in range(random.integers(3, 7))
        }
        days = [datetime.date(2020 + n, 8, int(random.integers(13, 29))) for n in range(3)]
        self.visits = list(itertools.product(self.area, days))
        self.catch = {
            (site, day, number, species): int(random.poisson(mean) * (visit % 4 != 1))
            for visit, (site, day) in enumerate(self.visits)
            for number in PASSES
            for species, mean in zip(SPECIES, (3, 1, 0.2), strict=True)
        }

    def truth(self, wanted):
        return sorted(
            [site, np.datetime64(day), number, count, self.area[site]]
            for (site, day, number, species), count in self.catch.items()
            if species == wanted
        )

    def shuffled(self, header, rows):
        return [header, *(rows[i] for i in self.random.permutation(len(rows)))]


def long_table(survey):
    rows = [[*key, count, survey.area[key[0]]] for key, count in survey.catch.items()]
    header = ["site", "date", "pass", "species", "count", "area_m2"]
    return {"data.csv": delimited(survey.shuffled(header, rows))}, {}


def no_header(survey):
    rows = [[*key, count, f"{survey.area[key[0]]} m2"] for key, count in survey.catch.items()]
    columns = {"site": 1, "date": 2, "pass": 3, "count": 5, "area_m2": 6}
    return {"data.csv": delimited(rows, "\t")}, {"header": False, "columns": columns}


def summed_with_no_year(survey):
    rows = [
        [site, f"{day:%d-%b}", day.year, number, species, n // 2, n - n // 2, survey.area[site]]
        for (site, day, number, species), n in survey.catch.items()
    ]
    header = ["site", "date", "Year", "pass", "species", "Kept", "Freed", "area_m2"]
    return {"data.csv": delimited([header, *rows], ";")}, {"columns": {"count": ["Kept", "Freed"]}}


def passes_across(survey):
    rows = [
        [
            site,
            day,
            species,
            survey.area[site],
            *(survey.catch[site, day, n, species] for n in PASSES),
        ]
        for site, day in survey.visits
        for species in SPECIES
    ]
    header = ["site", "date", "species", "area_m2", "Pass 1", "Pass 2", "Pass 3"]
    files = {"data.xlsx": xlsx({"catch": survey.shuffled(header, rows)})}
    return files, {"wide": {"headers": "pass", "cells": "count"}}


def species_across(survey):
    rows = [
        [site, day, number, *(survey.catch[site, day, number, s] for s in SPECIES), "cloudy"]
        for site, day in survey.visits
        for number in PASSES
    ]
    files = {
        "data.csv": delimited([["site", "date", "pass", *SPECIES, "sky"], *rows]),
        "sites.csv": delimited([["site", "area_m2"], *survey.area.items()]),
    }
    join = [{"files": "sites.csv", "key": "site"}]
    return files, {"wide": {"headers": "species", "cells": "count"}, "join": join}


def tallies(survey):
    """An empty visit is a row that says so."""
    rows = [[*key, n, survey.area[key[0]]] for key, n in survey.catch.items() if n]
    empty = set(survey.visits) - {(row[0], row[1]) for row in rows}
    rows += [[site, day, "", "No fish", "", survey.area[site]] for site, day in sorted(empty)]
    header = ["site", "date", "pass", "species", "count", "area_m2"]
    return {"data.csv": delimited(survey.shuffled(header, rows))}, {"layout": "catch_list"}


def row_per_fish(survey):
    """In three tables, which write their dates and sites differently."""
    fish = [
        [site.upper(), f"{day:%d/%m/%Y}", number, species, int(survey.random.integers(40, 300))]
        for (site, day, number, species), count in survey.catch.items()
        for _ in range(count)
    ]
    sites = [[site, area] for site, area in survey.area.items()]
    files = {
        "data.csv": delimited(survey.shuffled(["site", "date", "pass", "species", "mm"], fish)),
        "visits.csv": delimited(survey.shuffled(["Site", "Visited"], survey.visits)),
        "sites.csv": delimited([["site", "area_m2"], *sites, ["Never fished", 10]]),
    }
    join = [
        {"files": "visits.csv", "key": {"site": "Site", "date": "Visited"}, "events": True},
        {"files": "sites.csv", "key": "site"},
    ]
    return files, {"layout": "catch_list", "join": join}


LAYOUTS = [
    *(long_table, no_header, summed_with_no_year, passes_across, species_across),
    *(tallies, row_per_fish),
]


def table_of(reader):
    frame = reader.read(ROLES, tally=TALLY)
    reader.check()
    assert reader.ledger.warnings == []
    return sorted(values(frame, *NAMES))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(4))
def test_each_species_by_part_and_by_where(tmp_path, layout, seed):
    survey = Survey(seed)
    files, settings = layout(survey)
    settings["files"] = [name for name in files if name.startswith("data")]
    header = "4" if layout is no_header else "species"
    parts = reader_of(tmp_path, files, **settings).parts([header])
    assert list(parts) == sorted(SPECIES)
    for species, part in parts.items():
        assert table_of(part) == survey.truth(species)
    chosen = reader_of(tmp_path, files, **settings, where={header: "burbot"})
    assert table_of(chosen) == survey.truth("burbot")


@pytest.mark.parametrize("layout", [long_table, passes_across, tallies, row_per_fish])
def test_a_range_of_dates_selects_events(tmp_path, layout):
    survey = Survey(9)
    files, settings = layout(survey)
    settings["files"] = [name for name in files if name.startswith("data")]
    where = {"species": "dace", "date": {"min": "2021-01-01", "max": "2021-12-31"}}
    expected = [row for row in survey.truth("dace") if str(row[1]).startswith("2021")]
    assert table_of(reader_of(tmp_path, files, **settings, where=where)) == expected


@pytest.mark.parametrize("layout", [tallies, row_per_fish])
def test_every_row_of_a_catch_list_is_accounted_for(tmp_path, layout):
    files, settings = layout(Survey(3))
    part = reader_of(tmp_path, files, **settings | {"files": "data.csv"}).parts(["species"])["dace"]
    frame = part.read(ROLES, tally=TALLY)
    part.drop(frame, frame["pass"] == 1, "first pass")
    for record in part.ledger.files:
        rows = files[record.path].count("\n") - 1
        assert record.rows_kept + sum(record.rows_dropped.values()) == rows
    first = [row for row in files["data.csv"].splitlines() if ",1,dace," in row]
    assert part.ledger.files[0].rows_dropped["first pass"] == len(first)


def cleaned_for_removal(folder, layout, survey):
    files, data = layout(survey)
    data["files"] = [name for name in files if name.startswith("data")]
    data["columns"] = {"date": "date"} | data.get("columns", {})
    data["where"] = {"4" if layout is no_header else "species": "dace"}
    study = {"method": "removal", "data": data, "passes_fished": len(PASSES)}
    settings = validate_config({"studies": {"dace": study}}).studies["dace"]
    return prepare(settings, reader_of(folder, files, **data))[0]


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_a_method_cleans_every_layout_to_the_same_data(tmp_path, layout):
    expected = cleaned_for_removal(tmp_path, long_table, Survey(5))
    for name, table in cleaned_for_removal(tmp_path, layout, Survey(5)).items():
        pd.testing.assert_frame_equal(table, expected[name])
