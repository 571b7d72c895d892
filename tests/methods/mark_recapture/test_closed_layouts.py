"""Every layout of a closed study gives the same estimates, and bad input names its cause."""

import io

import numpy as np
import pandas as pd
import pytest
from fishcount.study.proposal import Proposal

from fishcount.api import analyse, plan_study
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.guess import guess
from fishcount.methods.mark_recapture.simulate import simulate_closed
from fishcount.tables.files.sketch import sketches

TWO = "stratum,marked,caught,recaptured\nmale,72,54,33\nfemale,38,22,7\n"
SEVERAL = "occasion,caught,recaptured,released\n1,10,0,10\n2,27,2,26\n3,17,5,17\n"
CATCH_LIST = {"layout": "catch_list"}


def read(text, **settings):
    table = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    _, data, _, ledger = plan_study("mark_recapture", table, population="closed", **settings)
    return Samples.from_tables(data), ledger


def captures(histories):
    """A row for each capture, shuffled."""
    fish = [(h, n > 0, s) for h, n, s in histories.itertuples(index=False) for _ in range(abs(n))]
    rows = [
        (f"T{i}", t + 1, stratum, "1" in history[:t], lives or "1" in history[t + 1 :])
        for i, (history, lives, stratum) in enumerate(fish)
        for t, digit in enumerate(history)
        if digit == "1"
    ]
    columns = ["tag", "occasion", "stratum", "recaptured", "released"]
    return pd.DataFrame(rows, columns=columns).sample(frac=1, random_state=1)


def estimates(table, **settings):
    sampler = {"chains": 2, "warmup": 100, "draws": 600}
    found = analyse("mark_recapture", table, population="closed", sampler=sampler, **settings)
    return found.estimates


@pytest.mark.parametrize("occasions", [2, 4])
def test_every_layout_gives_identical_estimates(occasions):
    removal = 0.05 * (occasions > 2)
    histories = pd.concat(
        simulate_closed(size, [0.3] * occasions, removal=removal).assign(stratum=name)
        for name, size in {"small": 200, "large": 90}.items()
    )
    rows = captures(histories)
    counts = rows.assign(caught=1).drop(columns="tag").groupby(["stratum", "occasion"]).sum()
    released = {"columns": {"released": "released"}}
    layouts = [
        (counts.reset_index(), {}),
        (rows.drop(columns="tag"), CATCH_LIST | released),
        (rows, released),
    ]
    if occasions == 2:
        first, second = (counts.xs(t, level="occasion") for t in (1, 2))
        layouts.append((second.assign(marked=first["caught"]).reset_index(), {}))
    expected = estimates(histories)
    assert ("chapman" if occasions == 2 else "schnabel") in set(expected["model"])
    for table, data in layouts:
        pd.testing.assert_frame_equal(estimates(table, data=data), expected)


def test_stand_in_histories_have_the_counts_of_the_samples():
    frame = simulate_closed(300, [0.3, 0.1, 0.4, 0.2], removal=0.3).assign(stratum=0)
    samples = Samples.from_histories([""], list("1234"), Histories.from_frame(frame))
    again = Samples.from_histories([""], list("1234"), samples.possible_histories())
    pd.testing.assert_frame_equal(again.to_frame(), samples.to_frame())


def test_any_filled_cell_but_a_no_marks_a_recapture():
    cells = ["", "0", "No", "FALSE", "x", "LV", "1", "yes"]
    text = "occasion,recaptured\n" + "Mark,\n" * 9 + "".join(f"Recap,{cell}\n" for cell in cells)
    samples, ledger = read(text, data=CATCH_LIST)
    assert (samples.caught.tolist(), samples.recaptured.tolist()) == ([[9, 8]], [[0, 4]])
    assert not ledger.warnings


@pytest.mark.parametrize(
    "names",
    [("Day 2", "Day 9", "Day 10"), ("28/05/2024", "01/06/2024", "02/06/2024"), ("8", "9", "10.5")],
)
def test_occasions_are_put_in_order_of_time(names):
    text = "occasion,caught,recaptured\n{2},17,5\n{0},10,\n{1},27,2\n".format(*names)
    samples, ledger = read(text)
    assert samples.marked.tolist() == [[0, 10, 35]]
    assert not ledger.warnings


@pytest.mark.parametrize("marked", [(0, 10, 34), (10, 24, 0)])
def test_marked_may_be_the_marks_at_large_or_the_new_ones(marked):
    text = "occasion,caught,recaptured,marked\n1,10,0,{}\n2,27,2,{}\n3,17,5,{}\n".format(*marked)
    assert np.array_equal(read(text)[0].released, read(SEVERAL)[0].released)


def test_a_row_without_a_tag_is_an_unmarked_fish():
    samples, _ = read("tag,occasion\na,1\nb,1\nc,1\na,2\n,2\n,2\nNA,2\n")
    assert (samples.caught.tolist(), samples.recaptured.tolist()) == ([[3, 4]], [[0, 1]])
    numbered_from_zero, _ = read("tag,occasion\n0,1\n1,1\n0,2\n2,2\n")
    zero_for_none, _ = read("tag,occasion\n1,1\n0,1\n0,2\n0,2\n")
    assert (numbered_from_zero.recaptured.sum(), zero_for_none.recaptured.sum()) == (1, 0)


@pytest.mark.parametrize("on_bad_rows", ["error", "skip"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO.replace("22,7", "22,23"), "line 3: more fish were recaptured than caught"),
        (TWO.replace("72,", "30,"), "line 2: more fish were recaptured than had been marked"),
        (TWO.replace("38,", "many,"), "cannot be skipped"),
        (TWO.replace("female", "2021").replace("male", "2020"), r"by: \[stratum\]"),
        (TWO.replace("stratum", "lake"), r"by: \[lake\]"),
        (TWO.replace("stratum", "remark"), "more than one row"),
        (TWO + "both,110,76,40\n", "line 4.*add"),
        (SEVERAL.replace("27,2", "27,11"), "line 3: more fish were recaptured than had been"),
        (SEVERAL.replace("10,0", "10,1"), "line 2: this is the first sample"),
        (SEVERAL.replace("2,26", "2,28"), "line 3: more marked fish were released"),
        (SEVERAL.replace("27,2", "27,"), "line 3: the number recaptured is missing"),
        (SEVERAL.replace("3,17", "2,17"), "another row has this occasion"),
        (SEVERAL.replace("2,27", "about 2,27"), "line 3.*other occasions are numbers"),
        ("occasion,recaptured\n1,0\n2,1\n", "layout: catch_list"),
    ],
)
def test_faults_that_skipping_cannot_mend(text, message, on_bad_rows):
    with pytest.raises(FishcountError, match=message) as error:
        read(text, data={"on_bad_rows": on_bad_rows})
    assert "on_bad_rows: skip" not in str(error.value)


def test_a_row_of_totals_is_never_added_to_the_strata():
    with pytest.raises(FishcountError, match="totals row"):
        read(TWO + "Total,110,76,40\n")
    samples, _ = read(TWO + "Total,110,76,40\n", data={"on_bad_rows": "skip"})
    assert samples.strata == ["female", "male"]


def test_samples_years_apart_are_not_taken_for_closed_in_silence():
    years = "occasion,caught,recaptured\n2019,10,0\n2020,27,2\n"
    dates = "tag,date\na,2019-05-01\nb,2019-05-01\na,2020-05-01\n"
    for text in (years, dates):
        assert read(text)[1].warnings[0].code == "not_closed"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"models": {"m": {"heterogeneity": True}}}, "histories or a `tag`"),
        ({"models": {"m": {"survival": "constant"}}}, "needs `population: open`"),
        ({"models": {"chapman": {}}}, "is taken"),
        ({"mark_loss": 20}, "less than 1"),
        ({"mark_loss": {"mean": 0.1, "sd": 0.5}}, "cannot have an sd"),
    ],
)
def test_settings_that_do_not_suit_the_study(settings, message):
    with pytest.raises(FishcountError, match=message):
        read(SEVERAL, **settings)


@pytest.mark.parametrize("header", ["Year", "Lake"])
def test_fish_of_several_years_or_lakes_are_not_pooled_in_silence(header):
    tags = "".join(f"{i},{t},{2020 + i % 2}\n" for i in range(20) for t in (1, 2))
    histories = "".join(f"{history},{2020 + i % 2}\n" for i in range(20) for history in (11, 10))
    for text in (f"tag,occasion,{header}\n{tags}", f"history,{header}\n{histories}"):
        assert f"by: [{header}]" in read(text)[1].warnings[0]
        assert not read(text, data={"where": {header: [2020, 2021]}})[1].warnings


def test_a_short_table_of_samples_is_not_guessed_to_be_a_list_of_fish(tmp_path):
    text = "Day,Fish netted,Already clipped\nMon,45,0\nTue,52,6\nWed,38,9\n"
    (tmp_path / "pond.csv").write_text(text)
    found = Proposal(sketches(tmp_path / "pond.csv", "pond.csv")[0])
    guess(found)
    columns = {role: given.value for role, given in found.columns.items()}
    assert columns == {"occasion": "Day", "caught": "Fish netted", "recaptured": "Already clipped"}
    assert not found.data
