"""Joins, wide tables, ranges, codes, sums, units, encodings and dates with no year."""

import pandas as pd
import pytest
from pydantic import ValidationError

from fishcount.tables.columns.roles import Role
from fishcount.tables.files.sources import input_files
from fishcount.tables.reader import DataError
from fishcount.tables.record.describe import describe
from fishcount.tables.settings import DataSettings
from table_forms import COUNT, DATE, LENGTH, SITE, read, reader_of, refusal, values

JOIN = {"files": "data.csv", "join": [{"files": "sites.csv", "key": "site"}]}
JOINED = [SITE, COUNT, LENGTH]
COUNTS = "site,count\nA,1\nB,2\nB,3\n"


def test_a_joined_column_serves_roles_and_where(tmp_path):
    files = {"data.csv": COUNTS, "sites.csv": "Site;length;lake\na;1,5;X\nb;2,5;Y\nc;junk;Y\n"}
    frame, ledger = read(tmp_path, files, JOINED, where={"lake": "Y"}, **JOIN)
    assert values(frame, "count", "length") == [[2, 2.5], [3, 2.5]]
    assert "joined on:    'site'" in describe(ledger)
    assert ledger.files[1].rows_kept == 1
    assert input_files(DataSettings(**JOIN), tmp_path) == ["data.csv", "sites.csv"]


@pytest.mark.parametrize(
    ("sites", "place", "words", "skippable"),
    [
        ("B,2\n", ("data.csv", 2), "no row of sites.csv", True),
        ("A,1\nB,2\nA,3\n", ("data.csv", 2), "sites.csv, line 2, sites.csv, line 4", False),
        ("A,1\nB,x\n", ("sites.csv", 3), "not a number", True),
    ],
)
def test_faults_of_a_join_are_named_by_line(tmp_path, sites, place, words, skippable):
    files = {"data.csv": COUNTS, "sites.csv": f"site,length\n{sites}"}
    error = refusal(tmp_path, files, JOINED, **JOIN)
    (problem,) = error.problems
    assert (problem.file, problem.line) == place
    assert words in problem.message
    assert ("skip" in error.advice) == skippable


def test_an_unmatched_row_is_not_lost_to_a_filter_on_the_joined_table(tmp_path):
    files = {"data.csv": COUNTS, "sites.csv": "site,lake\nB,Y\n"}
    assert "line 2" in str(refusal(tmp_path, files, where={"lake": "Y"}, **JOIN))
    with pytest.raises(DataError, match="no row of"):
        (part := reader_of(tmp_path, files, **JOIN).parts(["lake"])["Y"]).read([SITE])
        part.check()


def test_a_method_points_at_the_joined_table(tmp_path):
    reader = reader_of(
        tmp_path, {"data.csv": COUNTS, "sites.csv": "site,length\nB,9\nA,1\n"}, **JOIN
    )
    frame = reader.read(JOINED)
    reader.reject(frame, frame["length"] > 5, "length", "too long.")
    with pytest.raises(DataError, match=r"1 problem:\n  sites.csv, line 2, column 'length'"):
        reader.check()


def test_wide_leaves_other_columns_and_names_a_bad_cell(tmp_path):
    text = "site,length,X2019,X2020,Total,Notes\nA,5,1,,1,\nB,6,3,4,7,dry\n"
    roles = [SITE, LENGTH, Role("year", "integer"), COUNT]
    wide = {"headers": "year", "cells": "count"}
    frame, ledger = read(tmp_path, text, roles, wide=wide)
    expected = [["A", 5, 2019, 1], ["B", 6, 2019, 3], ["B", 6, 2020, 4]]
    assert values(frame, "site", "length", "year", "count") == expected
    assert ledger.warnings == []
    (problem,) = refusal(tmp_path, text.replace("3,4", "3,x"), roles, wide=wide).problems
    assert (problem.line, problem.column) == (3, "X2020")


def test_places_across_the_top(tmp_path):
    text = "date,Long Lake,Site 3,Ash,Water temp,Total\n2024-06-01,1,2,3,14,6\n"
    frame, _ = read(tmp_path, text, [SITE, DATE, COUNT], wide={"headers": "site", "cells": "count"})
    assert values(frame) == [["Long Lake", 1], ["Site 3", 2], ["Ash", 3]]


def test_a_mistyped_date_across_the_top_is_not_passed_over(tmp_path):
    text = "site,year,10-Sep,17-Spe,24-Sep\nA,2021,1,2,3\n"
    wide = {"headers": "date", "cells": "count"}
    frame, ledger = read(tmp_path, text, [SITE, DATE, COUNT], wide=wide)
    assert frame["date"].astype(str).tolist() == ["2021-09-10", "2021-09-24"]
    assert "'17-Spe'" in ledger.warnings[0]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({"count": {"min": 0, "max": 2}}, ["A", "B"]),
        ({"date": {"min": "2021-02-01"}}, ["B", "C"]),
        ({"date": {"max": 2021}}, ["A", "B"]),
    ],
)
def test_ranges_include_their_ends(tmp_path, where, expected):
    text = "site,count,date\nA,0,31/01/2021\nB,2,01/02/2021\nC,10,05/01/2022\n"
    assert read(tmp_path, text, where=where)[0]["site"].tolist() == expected
    settings = DataSettings(files="a", where=where)
    assert DataSettings(**settings.model_dump(mode="json", warnings="error")) == settings


def test_a_cell_that_a_range_cannot_place_is_named(tmp_path):
    _, ledger = read(tmp_path, "site,count,y\nA,1,2019\nB,1,2O19\n", where={"y": {"min": 2000}})
    assert "line 3" in ledger.warnings[0]


def test_missing_codes_spare_labels(tmp_path):
    text = "site,length\n999,999.0\nB,-99\nC,lost\nD,99\n"
    frame, ledger = read(tmp_path, text, [SITE, LENGTH], missing=[999, -99, "Lost"])
    assert values(frame, "site", "length") == [["999", None], ["B", None], ["C", None], ["D", 99]]
    assert "3 cells" in ledger.notes[0]


def test_sums_inside_a_map(tmp_path):
    roles = [Role("ages", "number", missing="keep", minimum=0, many=True)]
    columns = {"ages": {4: "Age 1.2", 5: ["Age 1.3", "Age 2.2"]}}
    frame, _ = read(tmp_path, "Age 1.2,Age 1.3,Age 2.2\n1,2,3\n4,,5\n6,,\n", roles, columns=columns)
    assert values(frame, "ages:4", "ages:5") == [[1, 5], [4, 5], [6, None]]


def test_a_sum_that_lacks_its_main_term_is_pointed_out(tmp_path):
    text = "site,Live,Mouth\nA,90,\nB,80,5\nC,,4\n"
    _, ledger = read(tmp_path, text, columns={"count": ["Live", "Mouth"]})
    (warning,) = ledger.warnings
    assert "line 4: 'Live' is empty" in warning


def test_units(tmp_path):
    roles = [Role("distance_m", "number")]
    frame, _ = read(tmp_path, 'distance_m,x\n410 m,\n"1,200m",\n5 metres,\n', roles)
    assert frame["distance_m"].tolist() == [410, 1200, 5]
    assert "unit 'km', but distance_m is in m" in str(
        refusal(tmp_path, "distance_m\n1 km\n", roles)
    )


def test_dates_with_no_year(tmp_path):
    frame, _ = read(tmp_path, "date,Year\n10-Sep,2020\nSep 10,2021\n29/2,2020\n", [DATE])
    assert frame["date"].astype(str).tolist() == ["2020-09-10", "2021-09-10", "2020-02-29"]
    text = "date\n20-Dec\n3-Jan\n20-Dec\n9-Jan\n"
    assert "no year" in str(refusal(tmp_path, text, [DATE]))
    frame, _ = read(tmp_path, text, [Role("date", "date", only_order=True)])
    assert (frame["date"] - frame["date"][0]).dt.days.tolist() == [0, 14, 0, 20]


@pytest.mark.parametrize(("site", "encoding"), [("Волга", "cp1251"), ("石狩川", "shift_jis")])
def test_encoding(tmp_path, site, encoding):
    text = f"site,count\n{site},1\n"
    files = {"old.csv": text.encode(encoding), "new.csv": text.replace("1", "2")}
    assert values(read(tmp_path, files, encoding=encoding)[0]) == [[site, 1], [site, 2]]
    try:
        complaint = read(tmp_path, files)[1].warnings[0]
    except DataError as error:
        complaint = str(error)
    assert "`encoding: " in complaint


def labels_read(tmp_path, labels):
    frame, ledger = read(tmp_path, pd.DataFrame({"site": labels}).assign(count=1).to_csv())
    return frame["site"].nunique(), ledger.warnings


def test_labels_in_another_form_or_width_are_one(tmp_path):
    assert labels_read(tmp_path, ["Ｓｔ１", "St1", "Rivie\u0300re", "Rivière"]) == (2, [])


@pytest.mark.parametrize("slip", ["Lower.", "Lowr", "Lowerr", "Lover", "Lwoer"])
def test_labels_nearly_alike_are_pointed_out(tmp_path, slip):
    _, (warning,) = labels_read(tmp_path, ["Upper", "Lower", slip])
    assert f"'Lower' and '{slip}'" in warning


def test_labels_that_differ_on_purpose_are_not(tmp_path):
    labels = "Site 1,Site 2,Reach A,Reach B,PoolA,PoolB,LMB,SMB,1.1,11,male,female,East,West,I,II"
    assert labels_read(tmp_path, [*labels.split(","), "SITEX", "SITEY", "SITEZ"])[1] == []


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("site,2021-09-11,2021-09-18\nA,1,2\n", "`wide: {headers: date, cells: count}`"),
        ("A,2021-09-11,5\nB,2021-09-18,7\n", "`header: false`"),
        ("site,date,length_mm\nA,2021-09-11,120\n", "`layout: catch_list`"),
        ("Река,Дата,Число\nА,2021-09-11,5\n".encode("cp1251"), "`encoding: "),
    ],
)
def test_a_shape_that_can_be_read_names_its_key(tmp_path, text, key):
    assert key in str(refusal(tmp_path, text, [SITE, DATE, COUNT]))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"encoding": "rot13"}, "no text encoding"),
        ({"where": {"y": {"min": 3, "max": 1}}}, "above"),
        ({"where": {"y": {"mni": 3}}}, "did you mean 'min'"),
        ({"join": {"files": "b", "key": "k", "events": True}}, "needs `layout: catch_list`"),
    ],
)
def test_settings_that_cannot_be_meant(settings, expected):
    with pytest.raises(ValidationError, match=expected):
        DataSettings(files="a", **settings)


def test_an_impossible_code_names_its_key_and_not_skip(tmp_path):
    error = str(refusal(tmp_path, "site,count\nA,1\nB,-99\nC,-2\nD,4\n"))
    assert "cannot be negative. If it stands for no value, add `missing: [-99]`" in error
    assert "value '-2': a count cannot be negative. Correct it" in error
    assert "skip" not in error
