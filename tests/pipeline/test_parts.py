"""One study, a part for each species. Real Snakemake runs."""

import json
import re

import openpyxl
import pandas as pd
import pytest

from fishcount import api
from fishcount.tables.record.export import csv_text
from support import (
    estimates_text,
    read_rows,
    refitted,
    run_snakemake,
    small_study,
    small_survey,
    write_config,
)

AWKWARD = "../Ørret: 0+"
STUDY = small_study(by=["species"], models={"flat": {}})


def catches(species, years=(2020, 2021)):
    survey = small_survey(years)
    return pd.concat(
        survey.assign(species=name, count=survey["count"] * times)
        for times, name in enumerate(species, 1)
    )


def lay_out(folder, table):
    write_config(folder, {"river": STUDY})
    (folder / "field").mkdir(exist_ok=True)
    table.to_csv(folder / "field/survey.csv", index=False)
    return folder


def part_folders(folder):
    manifests = folder.glob("results/river/parts/*/steps/manifest.json")
    return {json.loads(file.read_text())["part"]: file.parents[1] for file in manifests}


def fit_times(folder):
    return {
        f"{label} {fit.stem}": fit.stat().st_mtime_ns
        for label, part in part_folders(folder).items()
        for fit in part.glob("fits/*/*.nc")
    }


def refits_after(folder, table):
    before = fit_times(folder)
    run_snakemake(lay_out(folder, table))
    return refitted(before, fit_times(folder))


def test_adding_a_species_or_a_year_refits_only_that(tmp_path):
    table = catches(["dace", AWKWARD])
    printed = run_snakemake(lay_out(tmp_path, table))
    assert f"\n  {AWKWARD}: In 2021 there were about" in printed
    page = (tmp_path / "reports/river.html").read_text()
    links = re.findall(r'href="([^"]+\.(?:html|csv|xlsx))"', page)
    parts = [tmp_path / "reports" / link for link in set(links) if "parts" in link]
    assert len(parts) == 2
    for file in [tmp_path / "reports/river.html", *parts]:
        for link in re.findall(r'href="([^"]+\.(?:html|csv|xlsx))"', file.read_text()):
            assert (file.parent / link).exists(), link

    settings = {key: value for key, value in STUDY.items() if key not in ("data", "method")}
    results = api.analyse("encounter", table, **settings)
    text = csv_text(results.columns("estimates"), results.rows["estimates"])
    assert text == estimates_text(tmp_path)
    assert api.open_results(tmp_path, "river").estimates.equals(results.estimates)
    alone = api.analyse("encounter", table[table["species"] == "dace"], **settings | {"by": []})
    total = ("abundance", "total", 2021)
    assert results.estimate(*total, part="dace")["median"] == alone.estimate(*total)["median"]
    book = openpyxl.load_workbook(tmp_path / "results/river/tables.xlsx")
    assert {cell.value for cell in book["Estimates"]["A"]} == {"Part", "dace", AWKWARD}

    species = ["dace", AWKWARD, "chub"]
    assert refits_after(tmp_path, catches(species)) == {"chub 2020", "chub 2021"}
    later = pd.concat([catches(species), catches(["dace"], [2022])])
    assert refits_after(tmp_path, later) == {"dace 2022"}
    assert "Nothing to be done" in run_snakemake(tmp_path)

    assert refits_after(tmp_path, later[later["species"] != "chub"]) == set()
    assert len(list(tmp_path.glob("reports/river/parts/*.html"))) == 2


@pytest.mark.slow
def test_a_part_with_bad_data_or_a_failed_job_leaves_the_others_their_reports(tmp_path, checkout):
    table = catches(["dace", "chub", "roach"], [2020]).astype({"count": str})
    table.iloc[-1, table.columns.get_loc("count")] = "1O1"
    printed = run_snakemake(lay_out(tmp_path, table))
    assert re.search(r"roach: no estimate\..*1O1", printed)
    assert "1O1" in (tmp_path / "reports/river.html").read_text()

    source = checkout / "workflow/fishcount/pipeline/jobs/compare.py"
    crash = '    assert "chub" not in paths.study\n    job: '
    source.write_text(source.read_text().replace("    job: ", crash))
    printed = run_snakemake(tmp_path, repo=checkout, succeeds=False)
    assert "chub: no estimate." in printed
    parts = {row["part"] for row in read_rows(tmp_path / "results/river/estimates.csv")}
    assert parts == {"dace"}
    assert 'href="river.html"' in (tmp_path / "reports/index.html").read_text()

    run_snakemake(tmp_path)
    parts = {row["part"] for row in read_rows(tmp_path / "results/river/estimates.csv")}
    assert parts == {"dace", "chub"}


def test_a_fault_of_every_part_is_the_studys_and_is_said_once():
    table = catches(["dace", "chub"]).drop(columns="segment")
    with pytest.raises(api.FishcountError) as raised:
        api.plan_parts(
            "encounter",
            table,
            by="species",
            segments={"A": 1},
            data={"columns": {"segment": "reach"}},
        )
    assert str(raised.value).count("no column 'reach'") == 1
