"""The files and messages that users rely on."""

import hashlib
import json
import os
import pty
import re
import subprocess
import sys
import termios
from contextlib import suppress

import arviz_stats
import openpyxl
import pytest
import xarray as xr

from fishcount import api
from fishcount.core.files import FORMAT_VERSION
from fishcount.tables.record.export import csv_text
from support import (
    REPO,
    estimates_text,
    lay_out_study,
    read_rows,
    run_snakemake,
    small_study,
    small_survey,
    snakemake_command,
    write_config,
)


@pytest.mark.parametrize(
    ("table", "header"),
    [
        (
            "estimates",
            "model,year,group,quantity,mean,sd,q2.5,median,q97.5,rhat,ess_bulk,note",
        ),
        (
            "comparison",
            "year,model,elpd,se,elpd_diff,se_diff,p_loo,high_k,weight,stacking_weight,reliable",
        ),
        ("diagnostics", "model,year,max_rhat,min_ess_bulk,divergences,seconds,ok"),
    ],
)
def test_tables_have_their_promised_columns(finished, table, header):
    assert (finished / f"results/river/{table}.csv").read_text().splitlines()[0] == f"{header},part"


def test_a_fit_opens_in_arviz_with_named_coordinates(finished):
    tree = xr.open_datatree(finished / "results/river/fits/nested/2022.nc")
    assert list(tree.posterior["segment"].values) == ["A", "B"]
    assert tree.sample_stats["diverging"].dtype == bool
    assert "log_density[A/spring]" in arviz_stats.summary(tree).index
    (row,) = [
        row
        for row in read_rows(finished / "results/river/comparison.csv")
        if (row["model"], row["year"]) == ("nested", "2022")
    ]
    assert arviz_stats.loo(tree).elpd == pytest.approx(float(row["elpd"]), abs=0.05)


def test_provenance_names_the_inputs_and_gives_each_fit_its_own_seed(finished):
    provenance = json.loads((finished / "results/river/provenance.json").read_text())
    sha256 = hashlib.sha256((finished / "field/survey.csv").read_bytes()).hexdigest()
    assert provenance["inputs"] == {"field/survey.csv": sha256}
    assert (provenance["format_version"], provenance["engine"]) == (FORMAT_VERSION, "stanli")
    assert len(set(provenance["seeds"].values())) == 6


def test_one_process_on_a_dataframe_gives_the_workflows_estimates(finished):
    settings = {key: value for key, value in small_study().items() if key not in ("data", "method")}
    results = api.analyse("encounter", small_survey(), **settings)
    text = csv_text(results.columns("estimates"), results.rows["estimates"])
    assert text.splitlines() == estimates_text(finished).splitlines()
    assert api.open_results(finished, "river").estimates.equals(results.estimates)


def test_the_console_shows_progress_and_the_answer_but_no_job_blocks(finished):
    printed = (finished.parent / "finished.txt").read_text()
    assert "river: fitting flat/2021" in printed
    assert "(6 of 6 fits done)" in printed
    assert "steps (100%) done" in printed
    assert "river: In 2022 there were about" in printed
    assert str(finished / "reports/river.html") in printed
    assert "jobid" not in printed
    assert printed.splitlines()[-1].startswith("All studies:")


def test_a_terminal_gets_one_progress_bar_and_then_the_answer(study):
    (study / "results/river/fits/flat/2022.nc").unlink()
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 120))
    with subprocess.Popen(snakemake_command(study), stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(ours, 65536):
                shown += chunk
    os.close(ours)
    assert re.search(r"% \|.*left  river: fitting flat/2022", shown.decode())
    lines = [line.rpartition("\r")[2] for line in shown.decode().split("\r\n")]
    assert not [line for line in lines if "fitting" in line or "steps" in line]
    assert lines[-2].startswith("All studies:")


def test_the_workbook_holds_the_answer_and_every_table(finished):
    book = openpyxl.load_workbook(finished / "results/river/tables.xlsx")
    assert book.sheetnames[:3] == ["Answer", "Estimates", "Comparison"]
    assert book.sheetnames[-1] == "Summary"
    assert any("In 2022 there were" in cell.value for cell in book["Answer"]["B"])
    header, *rows = book["Estimates"].values
    stored = read_rows(finished / "results/river/estimates.csv")
    upper = [row[header.index("Upper 95% limit")] for row in rows]
    assert upper == pytest.approx([float(r["q97.5"]) if r["q97.5"] else None for r in stored])


def test_a_bad_config_stops_before_any_job_and_suggests_the_key(tmp_path):
    write_config(tmp_path, {"river": small_study(segmnts={"A": 1})})
    printed = run_snakemake(tmp_path, succeeds=False)
    assert "unknown key 'segmnts'; did you mean 'segments'?" in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_a_dry_run_lists_the_jobs_and_writes_no_result(tmp_path):
    assert "checkpoint clean" in run_snakemake(lay_out_study(tmp_path), "--dry-run")
    assert not (tmp_path / "results").exists()


def test_the_manuals_python_runs_as_it_is_printed(finished):
    text = (REPO / "docs/python.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=finished, text=True)
    assert "log_density[A/spring]" in printed
