"""Slips of field sheets, each in several layouts, beside the sound data that resemble them."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_parts, plan_study
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.study.slips import thin_stratum
from fishcount.tables.advice import signs
from table_forms import reader_of

TREND = {"predictor": "year", "response": "n", "site": "site"}
LIST = {"layout": "catch_list"}


def cautions(method, frames, data=None, **settings):
    return plan_study(method, frames, data=data or {}, **settings)[3].warnings


def codes(*given, **settings):
    return codes_of(cautions(*given, **settings))


def counts(mean):
    rows = pd.MultiIndex.from_product([range(2010, 2020), [*"ABCDEF"]], names=["year", "site"])
    return rows.to_frame(index=False).assign(n=np.random.default_rng(1).poisson(mean, len(rows)))


def passes():
    rows = pd.MultiIndex.from_product([["Ash", "Elm", "Oak"], [1, 2, 3]], names=["site", "pass"])
    return rows.to_frame(index=False).assign(count=[20, 9, 4, 14, 8, 3, 12, 5, 2])


def fish():
    rows = passes()
    rows = rows.loc[rows.index.repeat(rows.pop("count"))].reset_index(drop=True)
    return rows.assign(mm=np.random.default_rng(1).integers(60, 200, len(rows)))


@pytest.mark.parametrize("blank", ["", "-"])
def test_blanks_that_mean_none(blank):
    rows = counts(1.5)
    pivoted = rows.assign(n=rows["n"].astype(str).replace("0", blank))
    (found,) = cautions("regression", pivoted, {"columns": TREND})
    assert (found.code, found.lowers_trust) == ("blank_zeros", True)
    assert "`zero_if_empty: [n]`" in found
    events = pivoted.rename(columns={"site": "segment", "n": "count"})
    assert "blank_zeros" in codes("encounter", events)


def test_blank_first_passes_in_a_row_for_each_site():
    catches = np.random.default_rng(1).poisson([1.6, 0.8], (30, 2))
    rows = pd.DataFrame(catches, columns=["pass1", "pass2"]).astype(str).replace("0", "")
    found = cautions("removal", rows.assign(site=range(30)))
    assert "`zero_if_empty: [pass1, pass2]`" in found[0]


def test_blanks_that_mean_not_surveyed():
    for mean in (1.5, 40):  # Beside typed zeros, and beside large counts.
        rows = counts(mean).astype({"n": object})
        rows.loc[::4, "n"] = ""
        assert not codes("regression", rows, {"columns": TREND})
    assert not signs.blanks_may_be_zeros([1, np.nan] * 20)
    later = passes().assign(count=[5, 2, None, 2, 1, None, 2, 1, None])
    assert "blank_zeros" not in codes("removal", later)


def test_unused_rows_of_a_form():
    unused = pd.DataFrame({"site": "Elm", "pass": [3] * 12})
    rows = pd.concat([fish().assign(g=7), unused])
    (found,) = cautions("removal", rows, LIST)
    assert found.code == "unused_rows"
    assert "12 rows" in found
    assert "line 79" in found
    assert not codes("removal", rows, LIST | {"ignore": ["mm", "g"]})
    assert codes("removal", rows.drop(columns="g"), LIST) == {"unused_rows"}


def test_unmeasured_and_unweighed_fish_are_fish():
    rows = fish()
    assert not codes("removal", rows.assign(g=rows["mm"].where(rows.index < 30)), LIST)
    assert not codes("removal", rows.assign(mm=rows["mm"].mask(rows.index % 6 == 0)), LIST)


@pytest.mark.parametrize("column", ["mm", "pass", "remark"])
def test_no_fish_in_any_column_is_an_empty_event(column):
    empty = pd.DataFrame([{"site": "Yew", "pass": 1} | {column: "NO FISH"}])
    rows = pd.concat([fish().astype(object), empty])
    sites = plan_study("removal", rows, data=LIST, passes_fished=3)[1]["sites"].set_index("site")
    assert sites["catch_1"].to_dict() == {"Ash": 20, "Elm": 14, "Oak": 12, "Yew": 0}


def test_a_remark_beside_a_count_loses_no_fish():
    rows = passes().assign(remark=["no fish", *[""] * 8])
    assert plan_study("removal", rows, data=LIST)[1]["sites"]["catch_1"][0] == 20


def test_rows_entered_twice():
    assert "rows_twice" in codes("removal", pd.concat([passes()] * 2), LIST)
    assert "rows_twice" in codes("removal", pd.concat([fish()] * 2), LIST)
    assert "rows_twice" in codes("regression", pd.concat([counts(30)] * 2), {"columns": TREND})
    assert not codes("removal", fish().drop(columns="mm"), LIST)


def test_a_copied_file_stops_the_study():
    with pytest.raises(FishcountError, match=r"copy: has the same rows as first"):
        cautions("removal", {"first": passes(), "copy": passes()[::-1]}, LIST)


@pytest.mark.parametrize(("typed", "lines"), [("Elm", "lines 3, 6"), ("Yew", "line 3")])
def test_a_pass_under_the_wrong_visit(typed, lines):
    rows = pd.concat([passes(), passes().assign(site=lambda rows: rows["site"] + " II")])
    rows.iloc[1, 0] = typed
    (found,) = [c for c in cautions("removal", rows, LIST) if c.code == "misplaced_pass"]
    assert lines in found


@pytest.mark.parametrize("restarts", [["site", "pass"], ["site"], ["all"], ["site", "pass", "art"]])
def test_a_serial_number_read_as_a_count(restarts):
    rows = fish().assign(all=0, art=lambda rows: rows.index % 2)
    rows = rows.assign(nr=rows.groupby(restarts).cumcount() + 1).sample(frac=1, random_state=1)
    assert "serial_as_count" in codes("removal", rows, LIST | {"columns": {"count": "nr"}})


def test_small_batches_are_no_serial_numbers():
    for seed in range(10):
        rows = fish().assign(count=np.random.default_rng(seed).integers(1, 5, len(fish())))
        assert not codes("removal", rows, LIST)
    assert not codes("removal", passes().assign(count=[3, 2, 1] * 3))


def test_a_word_skipped_in_many_rows():
    rows = counts(30).astype({"n": object})
    rows.loc[rows["n"] > 35, "n"] = "paljon"
    data = {"columns": TREND, "on_bad_rows": "skip"}
    (found,) = cautions("regression", rows, data)
    assert (found.code, "'paljon'" in found) == ("skipped_word", True)
    assert not codes("regression", rows, data | {"missing": ["paljon"]})
    assert '`missing: [">35"]`' in cautions("regression", rows.replace("paljon", ">35"), data)[0]


def test_garbled_names_of_parts(tmp_path):
    reader = reader_of(tmp_path, "site,count\n")
    (tmp_path / reader.files[0]).write_bytes("site,count\n长江,3\n".encode("gbk"))
    reader.parts(["site"])
    assert codes_of(reader.ledger.warnings) == {"garbled_labels"}


@pytest.mark.parametrize(
    ("models", "warns"),
    [
        ({"poisson": {}}, True),
        ({"Poisson": {"family": "gaussian"}}, True),
        ({"poisson_line": {}}, True),
        ({"poisson": {"family": "poisson"}}, False),
        ({"not_poisson": {}}, False),
    ],
)
def test_a_model_named_after_an_option_that_it_lacks(models, warns):
    found = codes("regression", counts(30), {"columns": TREND}, models=models)
    assert ("misnamed_model" in found) == warns


def test_a_stratum_with_few_recaptures_and_most_of_the_fish():
    (found,) = thin_stratum(["3", "4"], [50, 3], [100, 900])
    assert "4 makes up 90%" in found
    assert not thin_stratum(["3", "4"], [50, 7], [100, 900])
    assert not thin_stratum(["3", "4"], [50, 3], [900, 100])


def test_ignore_is_listed_and_ends_the_warning():
    rows = counts(30).assign(Hours=np.arange(60) % 7 + 1, part="x")
    assert codes("regression", rows, {"columns": TREND})
    data = {"columns": TREND, "ignore": "hours"}
    (part,) = plan_parts("regression", rows, data=data, by="part")[1].values()
    assert not part.ledger.warnings
    assert any("'hours'" in note for note in part.ledger.notes)
    wrong = codes("regression", counts(30), data | {"ignore": ["site", "crew"]})
    assert wrong == {"ignored_but_read", "ignored_absent"}
