"""Every layout gives the same estimates, and bad input is refused with its cause."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from fishcount.api import fit_plan
from fishcount.core.caution import codes_of
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.compare.analysis import analyse
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.methods.mark_recapture.simulate import simulate
from fishcount.pipeline.jobs.preparation import prepare
from fishcount.tables.reader import Reader

SUMMARY = "occasion,caught,released,from_1,from_2\n1,20,20,,\n2,15,14,5,\n3,12,12,2,4\n"


@pytest.fixture
def read(tmp_path):
    def prepared(text, name="fish.csv", data=None, **settings):
        (tmp_path / name).write_text(text, encoding="utf-8")
        block = {"files": [name], **(data or {})}
        study = Settings(method="mark_recapture", data=block, **settings)
        reader = Reader(study.data, tmp_path)
        tables, plan = prepare(study, reader)
        return RecaptureTable.from_tables(tables), (study, plan), reader.ledger

    return prepared


def summary_by_hand(fish, size):
    rows = [[i + 1, 0, 0] + [0] * (size - 1) for i in range(size)]
    for history, sign in fish:
        seen = [i for i, digit in enumerate(history) if digit == "1"]
        for before, i in zip([None, *seen], seen, strict=False):
            rows[i][1] += 1
            rows[i][2] += sign > 0 or i != seen[-1]
            if before is not None:
                rows[i][3 + before] += 1
    return pd.DataFrame(rows, columns=["occasion", "caught", "released", *"abcd"])


def estimates(study, plan):
    return analyse(study, plan.periods[0], list(fit_plan(study, plan).values()), None).estimates


def test_one_study_in_every_layout_gives_identical_estimates(read):
    read = partial(read, models={"m": {}}, sampler={"chains": 2, "warmup": 300})
    histories, _ = simulate(300, 0.8, [0.3] * 5, 60, loss=0.1)
    pairs = list(histories.itertuples(index=False))
    fish = [(history, np.sign(n)) for history, n in pairs for _ in range(abs(n))]
    wide = "a,b,c,d,e,frequency\n" + "".join(f"{','.join(h)},{n}\n" for h, n in reversed(fish))
    mark = "/* two\ngroups; */\n" + "".join(f"/* x */ {h} 3 {n}; // y\n" for h, n in pairs)
    summary = summary_by_hand(fish, 5)[::-1].to_csv(index=False)
    tags = "tag,occasion,alive\n" + "".join(
        f"T{i},{t + 1},{'yes' if sign > 0 or '1' in history[t + 1 :] else 'no'}\n"
        for i, (history, sign) in enumerate(fish)
        for t in np.flatnonzero(np.array(list(history)) == "1")
    )
    found = [
        read(histories.to_csv(index=False)),
        read(wide, data={"columns": {"occasions": list("abcde")}}),
        read(mark, "fish.inp", group=2),
        read(summary, data={"columns": {"recaptures": list("abcd")}}),
        read(tags, data={"columns": {"released": "alive"}}),
    ]
    assert (found[0][0].released < found[0][0].caught).all()
    assert len({to_json([plan.fits[0].data, plan.fits[0].extra]) for _, (_, plan), _ in found}) == 1
    first, last = (estimates(*planned) for _, planned, _ in found[-2:])
    assert {row["model"] for row in first} == {"m", "average", "jolly_seber"}
    assert last == first


def test_sums_of_a_small_study(read):
    table, _, _ = read("history,frequency\n1010,2\n1001,3\n0110,-1\n0101,4\n1000,5\n")
    assert table.caught.tolist() == [10, 5, 3, 7]
    assert table.released.tolist() == [10, 5, 2, 7]
    assert table.marked.tolist() == [0, 0, 3, 7]
    assert table.seen_again.tolist() == [5, 5, 0, 0]
    assert table.missed.tolist() == [0, 5, 7, 0]


def test_groups_are_pooled_and_other_groups_counted(read):
    text = "110 1 -2 0;\n011 0 0 4;\n101 3 0 0;"
    table, _, ledger = read(text, "fish.INP", group=[1, 2])
    assert table.caught.tolist() == [6, 3, 3]
    assert table.released.tolist() == [6, 1, 3]
    assert ledger.files[0].rows_dropped == {"no fish in group 1 and 2": 1}


def test_years_as_headers_name_the_occasions_and_a_gap_is_noticed(read):
    columns = {"occasions": ["2019", "2020", "2023"]}
    table, _, ledger = read("tag,2019,2020,2023\na,1,1,0\nb,1,0,1\n", data={"columns": columns})
    assert table.occasions == ["2019", "2020", "2023"]
    assert "`intervals`" in ledger.warnings[-1]


def test_an_unread_frequency_column_is_noticed(read):
    assert "frequency: freq" in read("history,freq\n110,12\n011,7\n")[2].warnings[0]
    assert read("history,bass\n110,12\n011,7\n")[2].warnings[0].code == "frequency_unread"
    assert not read("history,tag\n110,1\n110,2\n011,3\n")[2].warnings


def test_an_empty_recapture_cell_is_counted(read):
    assert "read as 0: 1" in read(SUMMARY.replace("2,4", ",4"))[2].notes[0]
    assert "entered under from_2" in read(SUMMARY.replace("2,4", "2,"))[2].warnings[0]


@pytest.mark.parametrize("on_bad_rows", ["error", "skip"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SUMMARY.replace("1,20,20", "1,20,6"), r"line 2: more of this .* than were released"),
        (SUMMARY.replace("15,14", "15,16"), "line 3: more fish were released than caught"),
        (SUMMARY.replace("12,12", "5,5"), "line 4: .* more than were caught"),
        (SUMMARY.replace("14,5,", "14,5,1"), "line 3: .* same occasion or later"),
        (SUMMARY.replace("3,12", "2,12"), "another row has this occasion"),
        (SUMMARY.replace("15,14", "many,14"), "line 3, column 'caught'"),
        (SUMMARY + "4,9,9,1,1\n", "needs 3 columns"),
        ("history\n1100\n1010\n110\n", "line 4, value '110': .* leading zeros"),
        ("history\n11\n10\n", "at least 3.*`population: closed`"),
        ("marked,caught,recaptured\n9,8,2\n", "`population: closed`"),
        (SUMMARY.replace("15,14", "15,NA"), "line 3: the number released is missing"),
        ("history\n001\n001\n", "No fish was released"),
        ("tag,seen\n1,110\n", "No recaptures were found"),
    ],
)
def test_faults_that_skipping_cannot_mend(read, text, message, on_bad_rows):
    with pytest.raises(FishcountError, match=message):
        read(text, data={"on_bad_rows": on_bad_rows})


@pytest.mark.parametrize(("history", "message"), [("120", "only 0 and 1"), ("000", "never caught")])
def test_a_bad_history_is_refused_or_skipped(read, history, message):
    text = f"history\n110\n{history}\n011\n"
    with pytest.raises(FishcountError, match=f"line 3.*{message}"):
        read(text)
    table, _, ledger = read(text, data={"on_bad_rows": "skip"})
    assert table.caught.tolist() == [1, 2, 1]
    assert len(ledger.skipped) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A0B 4;\nAA0 2;", "multistate"),
        ("110 4;\n120 2;", "line 2.*multistate"),
        ("1.0 4;", "occupancy"),
        ("000 4;\n101 2;", "occupancy"),
        ("+0-001 1;", "mark-resight"),
        ("known fate group=1;\n10 2;", "known-fate"),
        ("Nest Survival Group=1;\n1 5 9 0 1;", "nest survival"),
        ("recovery matrix group=1;\n7 4 1;", "dead-recovery"),
        ("proc title Dippers;\n110 1;", "RELEASE"),
        ("101011 6;\n100001 3;\n001010 5;\n110000 2;", "live-dead"),
        ("110 1 23.5;\n011 1 19.0;", "individual covariates"),
        ("".join(f"110 1 {200 + i};\n" for i in range(12)), "individual covariates"),
        ("110 1\n011 2;", "line 1.*semicolon"),
        ("110 1;\n011 2", "line 2.*semicolon"),
        ("110 1;\n/* open\n011 2;", "line 2.*never closed"),
        ("110 1;\n011;", "line 2.*no frequency"),
        ("110 1;\n011 1 2;", "line 2.*2 here, 1 in the first"),
        ("110 x;", "whole number"),
        ("My fish study\n110 1;", "inside /"),
        ("/* nothing */", "no capture histories"),
        ("110 1 0;\n011 0 2;", "2 frequency columns"),
    ],
)
def test_mark_files_are_refused_by_name(read, text, message):
    with pytest.raises(FishcountError, match=message):
        read(text, "fish.inp")


def test_settings_that_do_not_suit_the_data(read):
    with pytest.raises(FishcountError, match="have 2 intervals"):
        read(SUMMARY, intervals=[1, 1, 1])
    with pytest.raises(FishcountError, match="use `where`"):
        read(SUMMARY, group=1)
    with pytest.raises(FishcountError, match="column 2, but the file has 1"):
        read("110 1;", "fish.inp", group=2)
    with pytest.raises(FishcountError, match="do not apply"):
        read("110 1;", "fish.inp", data={"where": {"sex": "F"}})


def test_recapture_columns_numbered_from_zero_are_not_shifted(read):
    text = "occasion,caught,released,from_0,from_1,from_2\n0,20,20,,,\n1,15,14,5,,\n2,12,12,2,4,\n"
    with pytest.raises(FishcountError, match="column from_0"):
        read(text)
    named = {"columns": {"recaptures": ["from_0", "from_1"]}}
    assert list(read(text, data=named)[0].marked) == [0, 5, 6]


def test_a_file_without_the_frequencies_of_the_others_is_named(read, tmp_path):
    (tmp_path / "late.csv").write_text("history,freq\n101,30\n100,200\n", encoding="utf-8")
    ledger = read("history,frequency\n110,5\n011,4\n", data={"files": ["*.csv"]})[2]
    assert "Each row of late.csv was read as one fish" in " ".join(ledger.warnings)


def test_years_listed_out_of_order_are_warned_of(read):
    columns = {"occasions": ["2003", "2002", "2001"]}
    ledger = read("2001,2002,2003\n1,1,0\n1,0,1\n1,0,1\n", data={"columns": columns})[2]
    assert "occasion_order" in codes_of(ledger.warnings)


def test_the_last_releases_may_be_blank(read):
    table, _, ledger = read(SUMMARY.replace("12,12", "12,NA"))
    assert table.released.tolist() == [20, 14, 12]
    assert not ledger.warnings


def test_group_labels_are_read_and_named(read):
    text = "glabel(1)=Males;\nGLABEL (2) = Females;\n110 3 1;\n011 2 0;"
    assert read(text, "fish.inp", group=1)[0].caught.tolist() == [3, 5, 2]
    with pytest.raises(FishcountError, match="1 is Males and 2 is Females"):
        read(text, "fish.inp")


def test_live_dead_histories_in_a_table_are_noticed_and_can_be_read(read):
    text = "history,frequency\n101011,6\n100001,3\n001010,5\n110000,2\n"
    assert read(text)[2].warnings[0].code == "live_dead_histories"
    assert not read(text, live_dead=False)[2].warnings
    table, _, ledger = read(text, live_dead=True)
    assert (table.caught.tolist(), ledger.warnings) == ([11, 11, 11], [])


TAGS = """tag,date
007,2019-05-01
7,2019-05-03
a1,2019-05-03
,2019-05-03
A1,2020-05-02
b2,2020-05-02
none,2020-05-02
none,2020-05-02
007,2023-05-09
"""


@pytest.mark.parametrize(
    "pooled", [{"occasion": "year"}, {"data": {"columns": {"occasion": "year"}}}]
)
def test_the_dates_of_a_tag_list_are_pooled_and_give_the_intervals(read, pooled):
    table, (_, plan), ledger = read(TAGS, **pooled)
    assert table.occasions == ["2019", "2020", "2023"]
    assert table.caught.tolist() == [3, 4, 1]
    assert table.released.tolist() == [2, 2, 1]
    assert table.recaptures[0].tolist() == [0, 1, 1]
    assert plan.fits[0].data["interval"].tolist() == [0.5, 1.5]
    assert "counted once: 1" in " ".join(ledger.notes)
    assert not ledger.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAGS.replace("b2", "9.85E+14"), "line 7.*rounded this tag"),
        (TAGS.replace("b2", "lost"), "line 7.*no tag number"),
        ("tag,occasion\n" + "LV,1\nLV,2\nRV,3\n" * 9, "batch marks"),
    ],
)
def test_cells_that_are_not_tags_are_refused(read, text, message):
    with pytest.raises(FishcountError, match=message):
        read(text)


def test_unread_species_are_noticed(read):
    tags = "".join(f"{i},{t},{'pike' if i % 2 else 'perch'}\n" for i in range(9) for t in (1, 2, 3))
    histories = "110,4,pike\n011,5,pike\n110,7,perch\n011,2,perch\n"
    for text in (f"tag,occasion,species\n{tags}", f"history,frequency,species\n{histories}"):
        assert "by: [species]" in " ".join(read(text)[2].warnings)
