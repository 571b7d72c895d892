"""`fishcount init --from` on sheets as programmes keep them."""

import numpy as np
import pandas as pd
import pytest
import yaml

from fishcount.cli import main
from fishcount.pipeline.config import load_config
from support import CASES, needs_cases

RNG = np.random.default_rng(0)
YEARS = np.arange(2001, 2021)


def grid(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def counts(rows, mean):
    return RNG.poisson(mean, len(rows))


def passes_across():
    rows = grid(Station=["Mill", "Ford", "Weir"], Yr=[2022, 2023], Spp=["BNT", "RBT"])
    rows = rows.assign(**{f"Run {n}": counts(rows, 40 / 2**n) for n in (1, 2, 3)})
    return rows.assign(**{"Wetted area (m2)": 250, "Crew": "AB"})


def fish_sheet():
    visits = grid(SiteID=["S1", "S2", "S3"], SampleDate=["2023-08-01", "2024-08-03"])
    fish = visits.merge(pd.DataFrame({"PassNo": [1] * 9 + [2] * 4 + [3] * 2}), how="cross")
    return fish.assign(
        FishNo=np.tile(np.arange(1, 16), 6),
        CommonName=RNG.choice(["Brook trout", "Sculpin"], len(fish)),
        Length=counts(fish, 120),
    )


def run_counts():
    days = pd.date_range("2023-09-05", periods=8, freq="6D").strftime("%d %b %Y")
    rows = grid(Creek=["Alder", "Birch"], **{"Survey date": days})
    live = np.tile([0, 12, 90, 300, 410, 150, 30, 2], 2)
    return rows.assign(**{"Dead": live // 5, "# Live": live, "Water temp": 9.5})


def net_sets():
    rows = grid(Date=[f"{y}-0{m}-10" for y in (2022, 2023) for m in (5, 7, 9)], Reach=["Up", "Low"])
    return rows.assign(**{"Soak hours": 12, "Catch": counts(rows, 0.8)})


def redds():
    rows = grid(Year=YEARS, Transect=["T1", "T2", "T3"])
    return rows.assign(Redds=np.where(rows.index % 11 == 3, -99, counts(rows, 30)))


def broods():
    spawners = RNG.integers(2000, 30000, len(YEARS))
    recruits = spawners * np.exp(RNG.normal(1.4 - spawners / 2e4, 0.4))
    return pd.DataFrame({"Brood Year": YEARS, "Spawners": spawners, "Recruits": recruits.round()})


def returns_by_age():
    ages = {f"Age {age}": RNG.integers(500, 9000, len(YEARS)) for age in ("1.2", "1.3", "2.3")}
    return pd.DataFrame({"Return year": YEARS, **ages})


def tag_list():
    rows = grid(Date=["2024-05-01", "2024-05-08", "2024-05-15", "2024-05-22"], fish=range(25))
    tags = np.concatenate([RNG.choice(60, 25, replace=False) for _ in range(4)])
    return pd.DataFrame({"Date": rows["Date"], "PIT tag": [f"3D9.{tag:04}" for tag in tags]})


SHEETS = [
    (
        passes_across,
        "removal",
        ["Spp"],
        {
            "passes": ["Run 1", "Run 2", "Run 3"],
            "year": "Yr",
            "site": "Station",
            "area_m2": "Wetted area (m2)",
        },
    ),
    (
        fish_sheet,
        "removal",
        ["CommonName"],
        {"pass": "PassNo", "date": "SampleDate", "site": "SiteID"},
    ),
    (
        run_counts,
        "spawner_counts",
        [],
        {"date": "Survey date", "river": "Creek", "count": "# Live"},
    ),
    (
        net_sets,
        "encounter",
        [],
        {"date": "Date", "segment": "Reach", "effort": "Soak hours", "count": "Catch"},
    ),
    (redds, "regression", [], {"predictor": "Year", "site": "Transect", "response": "Redds"}),
    (
        broods,
        "spawner_recruit",
        [],
        {"escapement": "Spawners", "recruits": "Recruits", "year": "Brood Year"},
    ),
    (returns_by_age, "run_forecast", [], {"year": "Return year"}),
    (tag_list, "mark_recapture", [], {"date": "Date", "tag": "PIT tag"}),
]


def init(tmp_path, *files, options=()):
    code = main(["init", str(tmp_path / "new"), *options, "--from", *map(str, files)])
    return code, (tmp_path / "new/config.yaml").read_text(encoding="utf-8")


def study_in(tmp_path):
    return load_config(tmp_path / "new").studies["new"]


@pytest.mark.parametrize(
    ("sheet", "method", "by", "columns"), SHEETS, ids=[s[0].__name__ for s in SHEETS]
)
def test_a_sheet_gets_its_method_and_columns(tmp_path, sheet, method, by, columns):
    sheet().to_csv(tmp_path / "my: data.csv", index=False, sep=";")
    assert init(tmp_path, tmp_path / "my: data.csv")[0] == 0
    study = study_in(tmp_path)
    assert (study.method, study.by, study.data.columns) == (method, by, columns)
    assert study.data.missing == (["-99"] if sheet is redds else [])


def test_the_sheets_of_a_workbook_are_joined(tmp_path):
    fish = fish_sheet()
    visits = grid(SiteID=["S1", "S2", "S3", "S4"], SampleDate=["2023-08-01", "2024-08-03"])
    with pd.ExcelWriter(tmp_path / "survey.xlsx") as book:
        visits.assign(ReachLength=100).to_excel(book, sheet_name="Visits", index=False)
        fish.to_excel(book, sheet_name="Fish", index=False)
    assert init(tmp_path, tmp_path / "survey.xlsx")[0] == 0
    data = study_in(tmp_path).data
    assert (data.sheet, data.layout, data.columns["length_m"]) == (
        "Fish",
        "catch_list",
        "ReachLength",
    )
    assert (data.join[0].sheet, data.join[0].events) == ("Visits", True)


def test_what_only_the_user_knows_is_a_commented_line_that_works(tmp_path):
    run_counts().to_csv(tmp_path / "a.csv", index=False)
    _, text = init(tmp_path, tmp_path / "a.csv")
    assert study_in(tmp_path).residence_days is None
    (tmp_path / "new/config.yaml").write_text(text.replace("# residence_days", "residence_days"))
    assert study_in(tmp_path).residence_days.mean == 10


def test_a_word_among_the_counts_is_offered_as_a_missing_code(tmp_path, capsys):
    rows = passes_across().astype({"Run 3": object})
    rows.loc[2, "Run 3"] = "n/f"
    rows.to_csv(tmp_path / "a.csv", index=False)
    _, text = init(tmp_path, tmp_path / "a.csv")
    assert "no estimate for BNT" in capsys.readouterr().out
    (tmp_path / "new/config.yaml").write_text(text.replace("# missing:", "missing:"))
    main(["check", str(tmp_path / "new")])
    assert "in 2 of 2 parts" in capsys.readouterr().out


def test_it_says_when_it_cannot_tell(tmp_path, capsys):
    (tmp_path / "removal.csv").write_text("alpha,beta\nx,1.5\ny,2.5\n")
    code, text = init(tmp_path, tmp_path / "removal.csv")
    assert code == 1
    assert yaml.safe_load(text)["studies"]["new"]["method"] == "FILL IN"
    assert "Not read: alpha, beta" in text
    assert "beta: numbers from 1.5 to 2.5" in text
    assert "do not show which method" in capsys.readouterr().out


def test_a_named_method_wins(tmp_path):
    broods().to_csv(tmp_path / "a.csv", index=False)
    assert init(tmp_path, tmp_path / "a.csv", options=["--method", "regression"])[0] == 0
    assert study_in(tmp_path).method == "regression"


def test_a_missing_file_is_named_and_nothing_is_made(tmp_path, capsys):
    assert main(["init", str(tmp_path / "new"), "--from", "absent.csv"]) == 1
    assert "There is no file absent.csv" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


@needs_cases
@pytest.mark.parametrize(
    "case",
    [
        *("bristol-forecast", "coghill-lake", "cottontails", "curtis-creek", "falcon-pairs"),
        *("gordy-lake", "kenai-brood", "kokanee", "nivelle", "okanagan", "par-pond"),
        *("scottish-salmon", "skagit", "wisconsin-muskie"),
    ],
)
def test_published_data_are_read_as_their_own_config_reads_them(tmp_path, case):
    ours = ("config.yaml", "expected.csv", "messages.csv")
    files = sorted(file for file in (CASES / case).iterdir() if file.name not in ours)
    assert init(tmp_path, *files)[0] == 0
    guessed, known = study_in(tmp_path), next(iter(load_config(CASES / case).studies.values()))
    assert guessed.method == known.method
    for role, header in known.data.columns.items():
        assert role in ("ages", "covariates") or guessed.data.columns[role] == header
