"""Which events a catch list has, and so which zeros."""

import pandas as pd
import pytest

from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.files import limits, store
from fishcount.tables.reader import DataError, Reader
from fishcount.tables.record.describe import describe
from fishcount.tables.settings import DataSettings
from table_forms import DATE, SITE, reader_of, values

CATCH = Role("count", "count", missing="drop")
EFFORT = Role("effort", "number", required=False, missing="keep")
ROLES = [SITE, DATE, CATCH, EFFORT]
SETS = Tally("count", ("site", "date", "effort"), sets_apart=True)
VISITS = Tally("count", ("site",))
LAKES = """\
Lake,site,date,Species,count
Long,A,2024-06-01,perch,5
Long,A,2024-06-01,pike,1
Long,B,2024-06-01,perch,7
Round,A,2024-06-01,perch,2
Round,B,2024-06-02,PIKE,3
Deep,A,2024-06-03,perch,4
"""
FISH = "visit,species\n1,pike\n1,pike\n1,perch\n3,perch\n"
EVENTS = "visit,site,date,gear\n1,A,2024-06-01,fyke\n2,B,2024-06-01,fyke\n3,C,2024-06-02,boat\n"
JOIN = [{"files": "events.csv", "key": "visit", "events": True}]


def catch_list(folder, content, **settings):
    return reader_of(folder, content, **{"layout": "catch_list", "files": "data.csv"} | settings)


def catches(reader, tally=SETS, roles=ROLES):
    frame = reader.read(roles, tally=tally)
    reader.check()
    return values(frame)


def test_a_lake_selects_events_and_a_species_only_fish(tmp_path):
    parts = catch_list(tmp_path, LAKES).parts(["Species", "Lake"])
    assert list(parts) == ["perch/Deep", "perch/Long", "perch/Round", "pike/Long", "pike/Round"]
    assert parts["pike/Long"].part == {"Species": "pike", "Lake": "Long"}
    assert catches(parts["pike/Long"]) == [["A", 1], ["B", 0]]
    assert catches(parts["pike/Round"]) == [["A", 0], ["B", 3]]
    assert "Filled in 1 zero." in describe(parts["pike/Round"].ledger)


def test_a_lake_without_the_species_is_still_a_part(tmp_path):
    parts = catch_list(tmp_path, LAKES, where={"Species": "pike"}).parts(["Lake"])
    assert catches(parts["Deep"]) == [["A", 0]]


def test_another_species_on_the_same_events_changes_no_part(tmp_path):
    header, *rows = LAKES.splitlines()
    more = "\n".join([header, "Round,B,2024-06-02,ruffe,9", *rows, "Long,A,2024-06-01,ruffe,1"])
    before, after = (catch_list(tmp_path, text).parts(["Species"]) for text in (LAKES, more))
    for species in before:
        assert catches(before[species]) == catches(after[species])


def test_the_files_are_read_once_for_all_parts(tmp_path, monkeypatch):
    calls, read_body = [], store.read_body
    monkeypatch.setattr(store, "read_body", lambda *given: calls.append(1) or read_body(*given))
    files = {"data.csv": FISH, "events.csv": EVENTS}
    parts = catch_list(tmp_path, files, join=JOIN).parts(["species", "gear"])
    assert {label: catches(part) for label, part in parts.items()} == {
        "perch/boat": [["C", 1]],
        "perch/fyke": [["A", 1], ["B", 0]],
        "pike/fyke": [["A", 2], ["B", 0]],
    }
    assert len(calls) == 2


def test_frames_join_and_split_as_files_do():
    fish = pd.DataFrame({"visit": [1, 1, 3], "species": ["pike", "pike", "perch"]})
    visits = pd.DataFrame({"visit": [1.0, 2.0, 3.0], "site": list("ABC")})
    join = [{"files": "visits", "key": "visit", "events": True}]
    settings = DataSettings(files=["fish", "visits"], layout="catch_list", join=join)
    parts = Reader.from_frames({"fish": fish, "visits": visits}, settings).parts(["species"])
    assert catches(parts["pike"], VISITS, [SITE, CATCH]) == [["A", 2], ["B", 0], ["C", 0]]


def test_rows_of_no_part_are_named_and_too_many_parts_refused(tmp_path, monkeypatch):
    text = LAKES + "Long,B,2024-06-01,,6\nLong,C,2024-06-05,,\nLong,D,2024-06-05,No fish,0\n"
    parts = catch_list(tmp_path, text, where={"Lake": "Long"}).parts(["Species"])
    assert catches(parts["pike"]) == [["A", 1], ["B", 0], ["C", 0], ["D", 0]]
    assert list(parts) == ["perch", "pike"]
    (warning,) = parts["pike"].ledger.warnings
    assert "line 8: no value in 'Species'" in warning
    monkeypatch.setattr(limits, "MAX_PARTS", 2)
    with pytest.raises(DataError, match="limit of 2 parts"):
        catch_list(tmp_path, LAKES).parts(["Lake"])
    with pytest.raises(DataError, match="for `by`; did you mean 'Species'"):
        catch_list(tmp_path, LAKES).parts(["Specis"])


def two_nets(header):
    rows = ["1,perch,5", "1,pike,1", "2,perch,4"]
    return f"site,date,effort,{header},species,count\n" + "".join(
        f"A,2024-06-01,12,{row}\n" for row in rows
    )


@pytest.mark.parametrize(
    ("header", "settings", "expected"),
    [
        ("NetNo", {}, [1, 0]),
        ("NetNo", {"fish_columns": "NetNo"}, [1]),
        ("Garn", {"event_columns": "Garn"}, [1, 0]),
    ],
)
def test_two_nets_on_one_day(tmp_path, header, settings, expected):
    reader = catch_list(tmp_path, two_nets(header), where={"species": "pike"}, **settings)
    assert [count for _, count in catches(reader)] == expected
    assert reader.ledger.warnings == []


def test_sets_told_apart_by_an_unknown_word_bring_a_warning(tmp_path):
    reader = catch_list(tmp_path, two_nets("Garn"), where={"species": "pike"})
    catches(reader)
    assert "`event_columns: [Garn]`" in reader.ledger.warnings[0]


def test_an_effort_written_once_makes_no_second_event(tmp_path):
    text = "site,date,effort,species\nA,2024-06-01,12,pike\nA,2024-06-01,,pike\n"
    assert catches(catch_list(tmp_path, text)) == [["A", 2]]


def test_an_unknown_column_is_judged_by_whether_it_varies_within_events(tmp_path):
    rows = [f"{site},{x},{y}" for site, x in zip("ABCD", "nnss", strict=True) for y in "pq"]
    text = "\n".join(["site,Ufer,Sorte", *rows[1:]])
    reader = catch_list(tmp_path, text, where={"Ufer": "n", "Sorte": "p"})
    assert catches(reader, VISITS, [SITE, CATCH]) == [["A", 0], ["B", 1]]
    unclear = catch_list(tmp_path, "site,Sorte\nA,p\nB,q\n", where={"Sorte": "p"})
    with pytest.raises(DataError, match=r"`event_columns: \[Sorte\]` or `fish_columns"):
        catches(unclear, VISITS, [SITE, CATCH])


@pytest.mark.parametrize("cell", ["NA", "3 or 4"])
def test_an_unknown_catch_is_not_a_zero(tmp_path, cell):
    text = f"site,species,count\nA,pike,1\nB,perch,2\nB,pike,{cell}\nC,perch,1\n"
    reader = catch_list(tmp_path, text, where={"species": "pike"}, on_bad_rows="skip")
    assert catches(reader, VISITS, [SITE, CATCH]) == [["A", 1], ["C", 0]]
    assert reader.ledger.warnings or reader.ledger.skipped


def test_passes_are_those_that_any_species_shows(tmp_path):
    text = "site,pass,species,effort\nA,1,pike,300\nA,2,perch,200\nB,1,perch,100\n"
    reader = catch_list(tmp_path, text, where={"species": "pike"})
    tally = Tally("count", ("site",), ("pass",))
    frame = reader.read([SITE, Role("pass", "integer"), CATCH, EFFORT], tally=tally)
    expected = [["A", 1, 1, 300], ["A", 2, 0, 200], ["B", 1, 0, 100]]
    assert values(frame, "site", "pass", "count", "effort") == expected


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("site,Year\nA,2020\nA,2021\n", {}, "several years"),
        ("site,Date\nA,2020-06-01\nA,2021-06-01\n", {}, "several years"),
        ("site,effort\nA,1\nA,2\n", {}, "another row of this event has '1'"),
        ("site,species\nA,pike\n", {"where": {"species": "pyke"}}, "did you mean 'pike'"),
        ("visit,Year\n1,2024\n3,2024\n", {"join": JOIN, "where": {"Year": 2024}}, "is not known"),
    ],
)
def test_what_cannot_be_added_up_is_refused(tmp_path, text, settings, expected):
    files = {"data.csv": text, "events.csv": EVENTS}
    reader = catch_list(tmp_path, files, on_bad_rows="skip", **settings)
    with pytest.raises(DataError, match=expected):
        catches(reader, VISITS, [SITE, CATCH, EFFORT])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("site,Species\nA,pike\nA,perch\n", "`by: [Species]`"),
        ("site,Lake\nA,Long\nA,Round\n", "`by: [Lake]`"),
        ("site,Number\nA,4\nB,2\n", "`columns: {count: Number}`"),
    ],
)
def test_what_adding_up_hides_is_warned_of(tmp_path, text, expected):
    reader = catch_list(tmp_path, text)
    catches(reader, VISITS, [SITE, CATCH])
    (warning,) = reader.ledger.warnings
    assert expected in warning


def test_a_method_that_adds_nothing_up_says_so(tmp_path):
    with pytest.raises(DataError, match="does not suit this method"):
        catch_list(tmp_path, LAKES).read(ROLES)


def test_a_list_of_one_rare_species_has_lost_its_empty_events(tmp_path):
    text = "site,date\n" + "".join(f"A,2024-06-{day}\n" for day in [*range(10, 20), 10])
    catches(reader := catch_list(tmp_path, text))
    (warning,) = reader.ledger.warnings
    assert "`events: true`" in warning


def test_a_zero_borrows_no_count_of_another_species(tmp_path):
    text = "site,species,index\nA,pike,2\nA,perch,30\nB,perch,40\n"
    reader = catch_list(tmp_path, text, where={"species": "pike"})
    frame = reader.read([SITE, CATCH, Role("index", "count", missing="keep")], tally=VISITS)
    assert values(frame, "count", "index") == [[1, 2], [0, None]]


def test_passes_left_out_do_not_become_zeros(tmp_path):
    reader = catch_list(tmp_path, "site,pass\nA,1\nA,2\n", where={"pass": 1})
    tally = Tally("count", ("site",), ("pass",), {"pass": (1, 2)})
    with pytest.raises(DataError, match="cannot choose by 'pass'"):
        reader.read([SITE, CATCH, Role("pass", "integer")], tally=tally)


def test_a_fish_that_a_range_cannot_place_is_named(tmp_path):
    text = "site,species,length\nA,pike,300\nA,pike,\nB,perch,\nB,pike,90\n"
    reader = catch_list(tmp_path, text, where={"species": "pike", "length": {"min": 100}})
    assert catches(reader, VISITS, [SITE, CATCH]) == [["A", 1], ["B", 0]]
    (warning,) = reader.ledger.warnings
    assert "line 3: left out by the range" in warning
