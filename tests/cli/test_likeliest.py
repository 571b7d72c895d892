"""What a script gets, with nobody to ask: the likeliest reading, and the rest `unconfirmed`."""

import numpy as np
import pandas as pd
import pytest

import field_sheets as sheets
from fishcount.cli import main
from fishcount.cli.settling import Settling
from fishcount.pipeline.config import load_config


@pytest.fixture
def started(tmp_path):
    def run(method=None, **tables):
        files = [tmp_path / f"{name}.csv" for name in tables]
        for file, rows in zip(files, tables.values(), strict=True):
            rows.to_csv(file, index=False)
        options = ["--method", method] if method else []
        assert main(["init", str(tmp_path / "study"), *options, "--from", *map(str, files)]) == 0
        return study_in(tmp_path)

    return run


def study_in(folder):
    return next(iter(load_config(folder / "study").studies.values()))


def hauls():
    rows = sheets.grid(Year=[2021, 2022, 2023], Site=list("ABCDEFGH"))
    return rows.assign(Station=400 + rows.index, Date=rows["Year"].astype(str) + "-07-14")


def catches():
    rows = hauls().merge(pd.DataFrame({"Species": ["cod", "sole", "eel"]}), how="cross")
    return rows.assign(Kpl=1 + sheets.counts(rows, 9))


def test_the_number_of_a_haul_is_neither_its_catch_nor_a_population(started):
    study = started(catch=catches())
    assert study.method == "regression"
    assert (study.data.columns["response"], study.by) == ("Kpl", ["Species"])


def test_tables_are_joined_on_values_under_other_headers_and_the_join_is_kept(started, tmp_path):
    sites = pd.DataFrame({"Name": ["Mill", "Ford", "Weir"], "Wetted area (m2)": [90, 120, 200]})
    study = started(fish=sheets.passes_across().drop(columns="Wetted area (m2)"), sites=sites)
    assert study.data.join[0].key == {"Station": "Name"}
    assert study.data.columns["area_m2"] == "Wetted area (m2)"
    assert study.unconfirmed["data.join"] == ["none"]

    Settling(tmp_path / "study").settle(lambda drafter, _: drafter.draft({}))
    assert study_in(tmp_path).data.join == study.data.join


def test_a_raw_and_a_clean_copy_are_not_stacked(started):
    rows = sheets.passes_across()
    study = started(raw=rows, clean=rows.iloc[1:])
    assert len(study.data.files) == 1
    assert not study.data.join
    assert "data.files" in study.unconfirmed


def test_a_column_of_0_and_1_beside_numbered_occasions_is_no_occasion(started):
    flags = np.random.default_rng(0).integers(0, 2, (60, 5))
    rows = pd.DataFrame(flags, columns=["T1", "T2", "T3", "T4", "Male"])
    study = started(fish=rows[flags[:, :4].any(axis=1)])
    assert study.data.columns["occasions"] == ["T1", "T2", "T3", "T4"]
    assert "Male" in study.unconfirmed["data.columns.occasions"]


def test_a_serial_number_is_no_count_of_marked_fish(started):
    rows = sheets.grid(Date=["2023-05-02", "2023-05-20"], FishNum=range(1, 31))
    study = started(fish=rows.assign(Recap=["no"] * 50 + ["yes"] * 10))
    assert "count" not in study.data.columns


@pytest.mark.parametrize(("header", "whole"), [("Timer", 24), ("Andel", 1), ("Minutes", 1440)])
def test_the_part_of_each_day_that_was_counted_is_read(started, header, whole):
    rows = sheets.weir_days().drop(columns="Coho").rename(columns={"Sockeye": "Count"})
    study = started("passage", weir=rows.assign(**{header: [whole, whole, whole, whole / 2] * 10}))
    assert study.data.columns["share_counted"].startswith(header)
    assert study.unconfirmed["data.columns.share_counted"] == ["none"]
    if whole > 1:
        assert study.data.derive[f"{header} as a share"].product == [header, 1 / whole]


def test_a_running_total_is_not_proven_by_its_name(started):
    rows = sheets.weir_days().drop(columns="Coho").rename(columns={"Sockeye": "Tages"})
    study = started("passage", weir=rows.assign(Count=rows["Tages"].cumsum()))
    assert study.data.columns["count"] == "Tages"
    assert "Count" in study.unconfirmed["data.columns.count"]


def test_whole_numbers_are_likelier_fish_than_a_temperature(started):
    rows = sheets.weir_days().drop(columns="Coho").set_axis(["Datum", "Aufstieg"], axis=1)
    rows.insert(1, "Wasser", np.linspace(8, 14, len(rows)).round(1))
    assert started("passage", weir=rows).data.columns["count"] == "Aufstieg"


def test_columns_that_only_together_tell_the_rows_apart_are_all_taken(started):
    rows = sheets.grid(Site=["Ash", "Elm"], Art=list("abcd"), Alder=["ung", "eldre", "stor", "x"])
    rows = rows.assign(**{f"Pass {n}": sheets.counts(rows, 40 / 2**n, n) for n in (1, 2, 3)})
    assert started(fish=rows).by == ["Art", "Alder"]


def test_a_join_matches_dates_however_they_are_written(started):
    rows = catches().drop(columns=["Station", "Year"]).rename(columns={"Kpl": "Count"})
    visits = hauls()[["Site", "Date"]].assign(Hours=[1, 2] * 12)
    visits["Date"] = pd.to_datetime(visits["Date"]).dt.strftime("%m/%d/%y")
    study = started("regression", catch=rows, visits=visits)
    assert study.data.join[0].key == ["Site", "Date"]
    assert study.data.columns["effort"] == "Hours"


def test_a_traps_list_of_fish_may_hold_a_stray_zero_and_brood_years(started):
    rows = sheets.weir_days().melt("Date", var_name="Species", value_name="Count")
    rows = rows[(rows["Count"] > 0) | (rows.index == 40)]
    assert (rows["Count"] == 0).sum() == 1
    study = started("passage", trap=rows.assign(Brood=2021 + (rows["Species"] == "Coho")))
    assert (study.data.layout, study.data.fish_columns) == ("catch_list", ["Brood"])
