"""`fishcount init --from` with no terminal: the likeliest guess, and what is left unconfirmed."""

import pandas as pd
import pytest
import yaml

import field_sheets as sheets
from fishcount.cli import main
from fishcount.pipeline.config import load_config
from support import CASES, needs_cases

PASSES = {"passes": ["Run 1", "Run 2", "Run 3"], "area_m2": "Wetted area (m2)"}
SHEETS = [
    # the sheet, its method, `by`, `columns`, and the keys that it cannot prove
    (sheets.passes_across, "removal", ["Spp"], PASSES | {"year": "Yr", "site": "Station"}, []),
    (
        sheets.fish_sheet,
        "removal",
        ["CommonName"],
        {"pass": "PassNo", "date": "SampleDate", "site": "SiteID"},
        ["data.columns.count"],
    ),
    (
        sheets.run_counts,
        "spawner_counts",
        [],
        {"date": "Survey date", "river": "Creek", "count": "# Live"},
        ["residence_days"],
    ),
    (
        sheets.net_sets,
        "encounter",
        [],
        {"date": "Date", "segment": "Reach", "effort": "Soak hours", "count": "Catch"},
        ["method"],
    ),
    (
        sheets.redds_by_year,
        "regression",
        [],
        {"predictor": "Year", "site": "Transect", "response": "Redds"},
        ["method", "data.columns.response", "data.missing"],
    ),
    (
        sheets.broods,
        "spawner_recruit",
        [],
        {"escapement": "Spawners", "recruits": "Recruits", "year": "Brood Year"},
        [],
    ),
    (sheets.returns_by_age, "run_forecast", [], {"year": "Return year"}, ["method"]),
    (
        sheets.tag_list,
        "mark_recapture",
        [],
        {"date": "Date", "tag": "PIT tag"},
        ["method", "population"],
    ),
]


def init(tmp_path, *files, options=()):
    code = main(["init", str(tmp_path / "new"), *options, "--from", *map(str, files)])
    return code, (tmp_path / "new/config.yaml").read_text(encoding="utf-8")


def init_on(tmp_path, rows, *options):
    rows.to_csv(tmp_path / "my: data.csv", index=False, sep=";")
    return init(tmp_path, tmp_path / "my: data.csv", options=options)


def study_in(tmp_path):
    return load_config(tmp_path / "new").studies["new"]


@pytest.mark.parametrize(
    ("sheet", "method", "by", "columns", "left"), SHEETS, ids=[s[0].__name__ for s in SHEETS]
)
def test_a_sheet_gets_its_method_and_columns(tmp_path, sheet, method, by, columns, left):
    assert init_on(tmp_path, sheet())[0] == 0
    study = study_in(tmp_path)
    assert (study.method, study.by, study.data.columns) == (method, by, columns)
    assert list(study.unconfirmed) == left
    assert study.data.missing == (["-99"] if sheet is sheets.redds_by_year else [])


def test_a_serial_number_is_offered_but_not_added_up(tmp_path, capsys):
    init_on(tmp_path, sheets.fish_sheet().rename(columns={"FishNo": "Number"}))
    assert "Number" in study_in(tmp_path).unconfirmed["data.columns.count"]
    assert "90 fish caught at 3 sites (S1, S2, S3)" in capsys.readouterr().out


def test_a_row_of_totals_changes_no_guess(tmp_path):
    rows = sheets.broods()
    totals = pd.DataFrame([["Total", *rows.iloc[:, 1:].sum()]], columns=rows.columns)
    assert init_on(tmp_path, pd.concat([rows, totals]))[0] == 0
    assert (study_in(tmp_path).method, study_in(tmp_path).unconfirmed) == ("spawner_recruit", {})


def test_the_sheets_of_a_workbook_are_joined(tmp_path):
    visits = sheets.grid(SiteID=["S1", "S2", "S3", "S4"], SampleDate=["2023-08-01", "2024-08-03"])
    with pd.ExcelWriter(tmp_path / "survey.xlsx") as book:
        visits.assign(ReachLength=100).to_excel(book, sheet_name="Visits", index=False)
        sheets.fish_sheet().to_excel(book, sheet_name="Fish", index=False)
    assert init(tmp_path, tmp_path / "survey.xlsx")[0] == 0
    data = study_in(tmp_path).data
    assert (data.sheet, data.layout) == ("Fish", "catch_list")
    assert data.columns["length_m"] == "ReachLength"
    assert (data.join[0].sheet, data.join[0].events) == ("Visits", True)


def test_a_sheet_for_each_year_gives_the_year(tmp_path, capsys):
    with pd.ExcelWriter(tmp_path / "survey.xlsx") as book:
        for year, rows in sheets.passes_across().groupby("Yr"):
            rows.drop(columns="Yr").to_excel(book, sheet_name=f"Survey {year}", index=False)
    assert init(tmp_path, tmp_path / "survey.xlsx")[0] == 0
    assert study_in(tmp_path).data.columns["year"] == "Sheet"
    assert "from 2022 to 2023" in capsys.readouterr().out


def test_a_file_that_fits_nowhere_is_listed(tmp_path):
    sheets.passes_across().to_csv(tmp_path / "passes.csv", index=False)
    (tmp_path / "gear.csv").write_text("Anode,Volts\nring,300\nprobe,250\n")
    init(tmp_path, tmp_path / "passes.csv", tmp_path / "gear.csv")
    assert study_in(tmp_path).unconfirmed == {"data.files": ["../gear.csv"]}


def test_what_only_the_user_knows_is_a_commented_line_that_works(tmp_path):
    _, text = init_on(tmp_path, sheets.run_counts())
    assert study_in(tmp_path).residence_days is None
    (tmp_path / "new/config.yaml").write_text(text.replace("# residence_days", "residence_days"))
    assert study_in(tmp_path).residence_days.mean == 10


def test_a_word_among_the_counts_is_offered_as_a_missing_code(tmp_path, capsys):
    rows = sheets.passes_across().astype({"Run 3": object})
    rows.loc[2, "Run 3"] = "n/f"
    init_on(tmp_path, rows)
    assert "no estimate for BNT" in capsys.readouterr().out
    assert study_in(tmp_path).unconfirmed == {"data.missing": ["n/f"]}


def test_it_says_when_it_cannot_tell(tmp_path, capsys):
    code, text = init_on(tmp_path, pd.DataFrame({"alpha": ["x", "y"], "beta": [1.5, 2.5]}))
    assert code == 1
    assert yaml.safe_load(text)["studies"]["new"]["method"] == "FILL IN"
    assert "beta: numbers from 1.5 to 2.5" in text
    assert "do not show which method" in capsys.readouterr().out


def test_a_named_method_wins(tmp_path):
    assert init_on(tmp_path, sheets.broods(), "--method", "regression")[0] == 0
    assert study_in(tmp_path).method == "regression"
    assert "method" not in study_in(tmp_path).unconfirmed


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
