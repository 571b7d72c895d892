"""No page and no summary shows a state that is not so. Every test is a real Snakemake run."""

import os
import shutil
import subprocess
import sys

import pytest

from fishcount import api
from fishcount.errors import FishcountError
from lake import (
    STUDY,
    catches,
    has_an_answer,
    index_text,
    page_text,
    study_pages,
    write_catches,
)
from processes import running_step, start, wait_for
from support import REPO, estimates_text, run_snakemake, snakemake_command, write_config

slow = pytest.mark.slow

HELD_OPEN = """
import os, sys

def refuse_as_windows_does(event, arguments):
    if event in ("os.rename", "os.remove"):
        for path in map(str, arguments[:2]):
            if path.endswith(os.environ["HELD_OPEN"]):
                raise PermissionError(13, "The file is being used by another process", path)

sys.addaudithook(refuse_as_windows_does)
"""


def run_while_open(folder, file):
    """A run in which nothing can move, replace or delete this file."""
    (folder / "excel").mkdir(exist_ok=True)
    (folder / "excel/sitecustomize.py").write_text(HELD_OPEN)
    env = {"PYTHONPATH": str(folder / "excel"), "HELD_OPEN": file}
    return run_snakemake(folder, env=env, succeeds=False)


def is_as_finished(folder, finished):
    return estimates_text(folder, "lake") == estimates_text(finished, "lake")


@slow
def test_a_job_that_succeeds_on_a_retry_has_not_failed(lake, finished_lake):
    shutil.rmtree(lake / "results")
    run = start(lake, "--retries", "2")
    wait_for(lambda: running_step(run, "fit/")).kill()
    printed, _ = run.communicate()
    assert run.returncode == 0, printed
    assert "was killed by SIGKILL" in printed
    assert "Trying again" in printed
    assert "FAILED" not in printed
    assert "failed:" not in printed
    assert has_an_answer(lake)
    assert is_as_finished(lake, finished_lake)


@slow
@pytest.mark.parametrize("step", ["clean", "fit/"])
def test_data_edited_during_a_run_never_pass_as_current(lake, finished_lake, step):
    shutil.rmtree(lake / "results")
    run = start(lake)
    wait_for(lambda: running_step(run, step))
    write_catches(lake, catches(more=5))
    printed, _ = run.communicate()
    assert run.returncode != 0
    assert "lake FAILED: Its files changed while the run was going" in printed
    assert not has_an_answer(lake)
    assert not study_pages(lake)

    write_catches(lake, catches())
    run_snakemake(lake)
    assert is_as_finished(lake, finished_lake)


def test_with_results_deleted_the_parts_are_fitted_again_and_no_old_page_stays(lake):
    shutil.rmtree(lake / "results")
    write_catches(lake, catches(["dace"]))
    printed = run_snakemake(lake)
    assert "lake, dace: fitted flat/2021" in printed
    assert "kept here" not in printed
    assert [page.name[:4] for page in study_pages(lake)] == ["dace", "lake"]
    assert not list(lake.glob("reports/figures/lake/parts/chub*/*"))
    (old,) = lake.glob("results/lake/parts/chub*/outdated/*.html")
    assert "Out of date" in page_text(old)


def run_as_module(folder, *lines, succeeds=True):
    block = "".join(f"    {line}\n" for line in [f"snakefile: {str(REPO / 'Snakefile')!r}", *lines])
    (folder / "Snakefile").write_text(f"module fish:\n{block}\nuse rule * from fish as fish_*\n")
    return run_snakemake(folder, "fish_all", repo=folder, succeeds=succeeds)


@slow
def test_as_a_module_the_index_follows_data_that_break_and_are_mended(lake, finished_lake):
    write_catches(lake, catches().drop(columns="count"))
    assert "lake FAILED" in run_as_module(lake, succeeds=False)
    assert not has_an_answer(lake)
    assert not study_pages(lake)

    write_catches(lake, catches())
    assert "FAILED" not in run_as_module(lake)
    assert index_text(lake) == index_text(finished_lake)

    printed = run_as_module(lake, 'prefix: "fish"', succeeds=False)
    assert "cannot be imported with `prefix`" in printed
    assert "Traceback" not in printed


@slow
def test_an_open_workbook_holds_up_nothing_else_and_is_named(lake):
    workbook = lake / "results/lake/tables.xlsx"
    old = workbook.read_bytes()
    write_config(lake, {"lake": STUDY | {"title": "A new title"}})
    printed = run_while_open(lake, "lake/tables.xlsx")
    for text in (printed, index_text(lake)):
        assert "could not be replaced: results/lake/tables.xlsx. Close any program" in text
    assert "FAILED" not in printed
    assert has_an_answer(lake)
    assert "A new title" in page_text(lake / "reports/lake.html")
    assert workbook.read_bytes() == old

    printed = run_snakemake(lake)
    assert "tables.xlsx" not in printed + index_text(lake)
    assert workbook.read_bytes() != old
    assert (lake / "results/lake/outdated/tables.xlsx").read_bytes() == old


def test_an_open_table_that_snakemake_must_replace_stops_its_study_and_is_named(lake):
    write_catches(lake, catches(more=5))
    printed = run_while_open(lake, "lake/estimates.csv")
    assert "lake FAILED: Out of date, and could not be replaced: results/lake/estim" in printed
    assert "Traceback" not in printed
    assert not has_an_answer(lake)
    assert not study_pages(lake)


@pytest.mark.parametrize("protected", ["files", "files and folders"])
def test_with_results_read_only_no_page_keeps_the_old_answer(lake, protected):
    as_a_user = ["unshare", "--user"] if os.geteuid() == 0 else []  # root may write anywhere
    if as_a_user and subprocess.run([*as_a_user, "true"]).returncode:
        pytest.skip("needs user namespaces")
    paths = [path for path in lake.glob("results/**/*") if path.is_file() or "folders" in protected]
    write_catches(lake, catches(more=5))
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    try:
        run = subprocess.run([*as_a_user, *snakemake_command(lake)], capture_output=True, text=True)
    finally:
        for path in filter(os.path.exists, paths):
            path.chmod(path.stat().st_mode | 0o200)
    printed = run.stdout + run.stderr
    assert run.returncode == 1
    assert "read-only" in printed or "allow writing" in printed
    assert "Exception" not in printed
    assert not has_an_answer(lake)
    assert all("Out of date" in page_text(page) for page in study_pages(lake))


def test_until_fit_is_refused_since_snakemake_would_fit_nothing(lake):
    write_catches(lake, catches(more=5))
    assert "cannot stop at fit" in run_snakemake(lake, "--until=fit", succeeds=False)
    assert not has_an_answer(lake)


@slow
def test_json_of_the_wrong_shape_is_made_again(lake, finished_lake):
    dace, chub = (next(lake.glob(f"results/lake/parts/{name}*")) for name in ("dace", "chub"))
    damage = {
        lake / "results/lake/provenance.json": "null",
        lake / "results/lake/steps/manifest.json": "[]",
        lake / "results/lake/steps/written.json": "[1]",
        dace / "steps/receipts/report.json": '{"files": []}',
        dace / "steps/receipts/clean.json": "null",
        chub / "steps/receipts/fit/flat/2021.json": '{"files": {"a": 1}}',
        chub / "steps/manifest.json": "null",
    }
    for file, text in damage.items():
        file.write_text(text)
    with pytest.raises(FishcountError, match="is damaged"):
        api.open_results(lake, "lake")
    run_snakemake(lake)
    assert is_as_finished(lake, finished_lake)
    assert api.open_results(lake, "lake").parts.keys() == {"dace", "chub"}


def test_a_truncated_fit_is_named_as_damaged(lake):
    fit = next(lake.glob("results/lake/parts/*/fits/flat/2021.nc"))
    fit.write_bytes(fit.read_bytes()[:5000])
    with pytest.raises(FishcountError, match=r"2021\.nc is damaged"):
        api.open_fit(fit)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere file names are always Unicode")
def test_a_name_that_the_locale_cannot_write_is_refused_plainly(tmp_path):
    write_config(tmp_path, {"rivière": STUDY})
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = run_snakemake(tmp_path, env=ascii_only, succeeds=False)
    assert "PYTHONUTF8=1" in printed
    assert "Traceback" not in printed
