"""Someone else's figures beside ours."""

import pandas as pd
import pytest

from fishcount import api
from fishcount.errors import FishcountError
from fishcount.inference.summaries import Cell, estimate_row
from fishcount.study.published.agreement import set_beside
from fishcount.study.published.reading import read_published

SUMMARY = {"mean": 1010, "median": 1000, "sd": 100, "low": 820, "high": 1210}
OURS = [
    estimate_row(
        "average",
        Cell("abundance", "total", 2020),
        mean=1010,
        median=1000,
        sd=100,
        low=820,
        high=1210,
    ),
    estimate_row("chapman", Cell("abundance"), mean=433.333),
]
SCORES = [{"model": "flat", "year": None, "elpd": -50.0, "weight": 0.7}]


def beside(tmp_path, text):
    (tmp_path / "theirs.csv").write_text(text, encoding="utf-8")
    return set_beside(read_published(tmp_path, "theirs.csv"), OURS, SCORES)


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("average,2020,total,abundance,1020,,,,", "agrees"),
        (",2020,Total,abundance,1020,,,,", "agrees"),
        ("average,2020,total,abundance,1020,,,,5", "compatible"),
        ("average,2020,total,abundance,1100,,,,", "compatible"),
        ("average,2020,total,abundance,1400,,,,", "differs"),
        ("average,2020,total,abundance,1400,,900,2000,", "compatible"),
        ("average,2020,total,abundance,110,sd,,,", "agrees"),
        ("average,2020,total,abundance,900,sd,,,", "differs"),
        ("average,2019,total,abundance,1000,,,,", "not estimated"),
        ("chapman,,,abundance,433,,,,", "agrees"),
        ("chapman,,,abundance,434,,,,", "differs"),
        ("flat,,,weight,0.7,,,,", "agrees"),
        ("flat,,,weight,1,,,,", "differs"),
        ("flat,,,elpd,-60,,,,", "differs"),
    ],
)
def test_verdicts(tmp_path, row, verdict):
    (found,) = beside(tmp_path, f"model,year,group,quantity,value,column,low,high,tolerance\n{row}")
    assert found["verdict"] == verdict


def test_a_sheet_with_semicolons_and_decimal_commas(tmp_path):
    (found,) = beside(tmp_path, "Model;Quantity;Value;Lower;Upper\nchapman;abundance;433,3;300;600")
    assert (found["published"], found["published_high"]) == (433.3, 600)
    assert found["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model,quantity,estimate\nchapman,abundance,4", "no column `value`"),
        ("quantity,value\nabundance,4\nabundance,many", "line 3.*many"),
        ("quantity,value,column\nabundance,4,mode", "line 2.*median, mean"),
        ("quantity,value,low,high\nabundance,4,3,", "both limits"),
        ("quantity,value,low,high\nabundance,4,5,3", "above the upper"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(FishcountError, match=message):
        beside(tmp_path, text)


def test_each_part_takes_its_own_figures_and_none_is_lost(tmp_path):
    samples = pd.DataFrame(
        {"Lake": ["Long", "Round"], "marked": [99, 49], "caught": [99, 99], "recaptured": [24, 9]}
    )
    theirs = tmp_path / "theirs.csv"
    theirs.write_text(
        "part,model,quantity,value\n"
        "Long,chapman,abundance,399\nRound,chapman,abundance,399\nMud,chapman,abundance,10\n"
    )
    results = api.analyse(
        "mark_recapture", samples, population="closed", by=["Lake"], published=str(theirs)
    )
    verdicts = results.table("published").set_index("part")["verdict"].to_dict()
    assert verdicts.pop("Round") != "agrees"  # Chapman's formula gives 499
    assert verdicts == {"Long": "agrees", "Mud": "not estimated"}
    assert "We agree with 1 of 3" in api.render_report(results).html
