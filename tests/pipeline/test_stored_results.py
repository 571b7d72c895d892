"""Results that users stored with each format version still open. Never remake these folders."""

import json
import shutil

import pytest
from fishcount.files import FORMAT_VERSION
from fishcount.report.render import render_report

from fishcount import api
from fishcount.core.caution import GENERAL
from support import REPO, estimates_text, read_rows, run_snakemake

FOLDERS = [REPO / "tests/stored_results" / f"format-{v}" for v in range(1, FORMAT_VERSION + 1)]

pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def test_tables_and_fits_open_whole(folder):
    results = api.open_results(folder, "river")
    stored = read_rows(folder / "results/river/estimates.csv")
    assert list(results.estimates["mean"]) == pytest.approx(
        [float(r["mean"]) for r in stored], 1e-6
    )
    fit = api.open_fit(folder / "results/river/fits/flat/2021.nc")
    assert set(fit.children) == {"posterior", "sample_stats", "log_likelihood"}
    mean = fit.posterior["log_density"].sel(segment="B").mean()
    assert mean == pytest.approx(results.estimate("log_density", "B", 2021, "flat")["mean"])
    assert "In 2021 there were about" in render_report(results).headline


@pytest.mark.slow
def test_the_workflow_carries_on_in_a_stored_folder(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    run_snakemake(copy)
    assert (copy / "reports/river.html").exists()
    assert (copy / "results/river/outdated/estimates.csv").read_text() == estimates_text(folder)


def test_every_study_and_part_opens(folder):
    for table in folder.glob("results/*/estimates.csv"):
        results = api.open_results(folder, table.parent.name)
        assert list(results.estimates["part"]) == [row.get("part", "") for row in read_rows(table)]
        assert render_report(results).headline


def test_a_plain_warning_of_an_older_format_is_kept(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    file = copy / "results/river/steps/cleaned.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"warnings": ["As it was."]}))
    (caution,) = (c for c in api.open_results(copy, "river").cautions if c == "As it was.")
    assert caution.code == GENERAL
