import io

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.removal.simulate import simulate


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str)


def sites_of(text, **data):
    _, cleaned, _, ledger = plan_study("removal", table(text), data=data)
    return cleaned["sites"].set_index("site"), ledger


def test_long_and_wide_rows_in_any_order_plan_the_same_fits():
    wide, _ = simulate(12, passes=(3, 2, 1, 0), index_slope=100)
    long = wide.melt(["site", "area_m2", "index"], var_name="pass", value_name="count")
    long["pass"] = long["pass"].str.removeprefix("pass")
    plans = [
        to_json([vars(fit) | {"tuning": None} for fit in plan_study("removal", rows)[2].fits])
        for rows in (wide, wide[::-1], long.sample(frac=1, random_state=1))
    ]
    assert plans[0] == plans[1] == plans[2]


def test_an_empty_pass_is_not_a_zero_and_a_gap_closes():
    sites, _ = sites_of("site,c1,c2,c3 a,9,4, b,9,4,0 c,9,,4")
    expected = [[9, 4, np.nan], [9, 4, 0], [9, 4, np.nan]]
    np.testing.assert_array_equal(sites.filter(like="catch"), expected)
    assert list(sites["gap"]) == [False, False, True]


def test_passes_follow_the_config_and_site_headers_join():
    columns = {"site": ["river", "year"], "passes": ["z", "a"]}
    sites, _ = sites_of("river,year,a,z Oir,10,4,9 Oir,9,2,7", columns=columns)
    assert sites[["catch_1", "catch_2"]].T.to_dict("list") == {"Oir/9": [7, 2], "Oir/10": [9, 4]}


def test_a_long_table_may_give_the_area_once():
    sites, _ = sites_of("site,pass,count,area_m2 a,2,4, a,1,9,300")
    assert list(sites.loc["a", ["area_m2", "catch_1", "catch_2"]]) == [300, 9, 4]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("site,c1,c2 a,9,4 b,,", "neither a pass nor an index: b"),
        ("site,c1,c2,area a,9,4,300", "area_m2: area"),
        ("site,c1,c2,area_m2 a,9,4,300 b,9,4,350 c,9,4,0.04", "Check its unit"),
    ],
)
def test_suspicious_input_is_warned_of(text, warning):
    assert warning in " ".join(sites_of(text)[1].warnings)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("site,first,second a,9,4", {}, "passes: "),
        ("site,c1,c2 a,9,4 a,8,3", {}, "more than one row"),
        ("site,c1,c2 a,9,-4", {}, "line 2, column 'c2'"),
        ("site,c1,c2,area_m2 a,9,4,300 b,8,3,", {}, "line 3.*needs one too"),
        ("site,c1,index a,,4", {}, "No site has a catch"),
        ("site,pass,count a,1,9 a,1,4", {}, "same pass"),
        ("site,pass,count a,1,9 a,,4", {}, "number of its pass"),
        ("site,pass,count,area_m2 a,1,9,300 a,2,4,310", {}, "differs between"),
        ("site,c1,c2 a,9,4", {"models": {"m": {"index": True}}}, "at least 3 sites"),
        ("site,c1 a,9", {"models": {"m": {"index": True, "pooling": "none"}}}, "pooling: partial"),
        ("site,c1 a,9", {"models": {"zippin": {}}}, "taken"),
        ("site,c1 a,9", {"data": {"columns": {"passes": ["c1"], "count": "c1"}}}, "both layouts"),
    ],
)
def test_bad_input_is_refused_with_its_cause(text, settings, message):
    with pytest.raises(FishcountError, match=message):
        plan_study("removal", table(text), **settings)


def test_default_models_follow_what_the_data_can_support():
    def planned(passes):
        fits = plan_study("removal", simulate(12, passes=passes, index_slope=100)[0])[2].fits
        return {fit.model: fit.data["calibrated"] for fit in fits}

    assert planned((2,)) == {"hierarchical": 0}
    assert planned((3, 2)) == {"hierarchical": 0, "falling": 0}
    assert planned((3, 0)) == {"hierarchical": 1, "falling": 1}


def test_a_pass_numbered_zero_is_not_dropped():
    with pytest.raises(FishcountError, match="column pass0"):
        sites_of("site,pass0,pass1,pass2 a,50,20,8")


def test_too_many_fished_sites_are_refused_but_unfished_ones_do_not_count():
    rows = pd.DataFrame({"site": range(2_201), "c1": 9.0, "c2": 4.0, "index": 5})
    with pytest.raises(FishcountError, match="2,201 fished sites, and the limit is 2,200"):
        plan_study("removal", rows)
    with pytest.raises(FishcountError, match=r"5 models on 2,000 fished sites.*limit is 1,600"):
        plan_study("removal", rows[:2_000], models={name: {} for name in "abcde"})
    assert len(plan_study("removal", rows[:2_000], models={n: {} for n in "abcd"})[2].fits) == 4
    rows.loc[10:, ["c1", "c2"]] = np.nan
    assert plan_study("removal", rows)[2].fits[0].data["sites"] == 10
