"""Killed runs, damaged files and failing studies lose nothing and hide nothing."""

import json
import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from processes import read_until, running_step, start, wait_for
from support import (
    estimates_text,
    file_times,
    fit_times,
    lay_out_study,
    refitted,
    run_snakemake,
    small_study,
    write_config,
)

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("step", "sent"),
    [
        pytest.param("clean", signal.SIGKILL, marks=slow),
        pytest.param("hand_off", signal.SIGKILL, marks=slow),
        pytest.param("compare", signal.SIGKILL, marks=slow),
        pytest.param("report", signal.SIGKILL, marks=slow),
        pytest.param("fit", signal.SIGINT, marks=slow),
        pytest.param("report", signal.SIGINT, marks=slow),
    ],
)
def test_the_next_run_finishes_a_killed_one(tmp_path, finished, step, sent):
    run = start(lay_out_study(tmp_path))
    wait_for(lambda: running_step(run, step))
    os.killpg(run.pid, sent)
    run.communicate()
    assert run.returncode != 0
    assert "Not finished" in (tmp_path / "reports/index.html").read_text()
    run_snakemake(tmp_path)
    assert estimates_text(tmp_path) == estimates_text(finished)


@slow
def test_the_workers_of_a_killed_snakemake_end_with_it(tmp_path):
    run = start(lay_out_study(tmp_path, sampler={"draws": 100_000}))
    worker = wait_for(lambda: running_step(run, "fit/"))
    run.kill()
    run.communicate()
    wait_for(lambda: has_ended(worker))
    assert not list(tmp_path.glob("results/river/fits/*/*.nc"))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_job_is_named_with_its_signal_and_the_next_run_finishes(tmp_path, finished):
    run = start(lay_out_study(tmp_path))
    wait_for(lambda: running_step(run, "fit/baseline_poisson")).kill()
    printed, _ = run.communicate()
    assert run.returncode != 0
    words = "The job (fitting baseline_poisson/2020) was killed by SIGKILL"
    assert f"river FAILED: {words}" in printed
    assert printed.splitlines()[-1].startswith("All studies:")
    assert words in (tmp_path / "results/river/logs/fit/baseline_poisson/2020.log").read_text()
    (log,) = tmp_path.glob(".snakemake/log/*.log")
    assert "Error in rule fit" in log.read_text()
    assert words in log.read_text()
    run_snakemake(tmp_path)
    assert estimates_text(tmp_path) == estimates_text(finished)


def truncate(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


def test_truncated_and_deleted_results_are_rebuilt(study, finished):
    results, before = study / "results/river", fit_times(study, "river")
    truncate(results / "fits/flat/2021.nc")
    truncate(results / "estimates.csv")
    (results / "fits/nested/2022.nc").unlink()
    run_snakemake(study)
    assert refitted(before, fit_times(study, "river")) == {
        *("flat/2021", "nested/2022"),
        "flat/2022",  # its prior came from a file that is gone
    }
    assert estimates_text(study) == estimates_text(finished)
    assert "Nothing to be done" in run_snakemake(study)


@slow
@pytest.mark.parametrize(
    "name",
    [
        "results/river/priors/flat/2022.json",
        "results/river/provenance.json",
        "results/river/steps/manifest.json",
        "results/river/tables.xlsx",
        "reports/river.html",
        "reports/index.html",
    ],
)
def test_any_one_truncated_file_is_rebuilt(study, finished, name):
    truncate(study / name)
    run_snakemake(study)
    assert (study / name).read_bytes() == (finished / name).read_bytes()


def test_a_failing_study_stops_no_other_and_leaves_no_stale_report(study):
    shutil.copy(study / "field/survey.csv", study / "sound.csv")
    sound = small_study(data={"files": ["sound.csv"]}, models={"flat": {}}, first_update=2030)
    write_config(study, {"river": small_study(), "sound": sound})
    with (study / "field/survey.csv").open("a") as file:
        file.write("2022-11-01,A,300,1O1\n")
    before = fit_times(study, "river")
    printed = run_snakemake(study, succeeds=False)
    index = (study / "reports/index.html").read_text()
    assert "Traceback" not in printed
    assert "1O1" in printed
    assert "%) done" in printed
    assert "1O1" in index
    assert 'href="sound.html"' in index
    assert not (study / "reports/river.html").exists()
    assert not (study / "results/river/estimates.csv").exists()
    assert "Out of date" in (study / "results/river/outdated/river.html").read_text()
    assert fit_times(study, "river") == before


@slow
def test_a_removed_study_leaves_no_report_and_comes_back_without_a_refit(study):
    waiting = [{"url": "http://127.0.0.1/a.csv", "sha256": "0" * 64, "path": "a.csv"}]
    write_config(study, {"other": small_study(download=waiting)})
    before = fit_times(study, "river")
    assert "other: skipped until its data are downloaded" in run_snakemake(study)
    assert [page.name for page in study.glob("reports/*.html")] == ["index.html"]
    assert "Skipped until" in (study / "reports/index.html").read_text()
    write_config(study, {"river": small_study()})
    run_snakemake(study)
    assert (study / "reports/river.html").exists()
    assert fit_times(study, "river") == before


@slow
def test_a_second_run_in_the_same_folder_is_turned_away(tmp_path, finished):
    first = start(lay_out_study(tmp_path))
    read_until(first, "fitting flat/2021")
    os.killpg(first.pid, signal.SIGSTOP)
    try:
        printed = run_snakemake(tmp_path, succeeds=False)
    finally:
        os.killpg(first.pid, signal.SIGCONT)
    assert "Another run is working in this folder" in printed
    first.communicate()
    assert first.returncode == 0
    assert estimates_text(tmp_path) == estimates_text(finished)


def test_results_of_a_newer_format_are_refused_and_left_alone(study):
    provenance = study / "results/river/provenance.json"
    provenance.write_text(json.dumps(json.loads(provenance.read_text()) | {"format_version": 99}))
    before = file_times(study)
    assert "newer fishcount (format 99" in run_snakemake(study, succeeds=False)
    assert file_times(study) == before


def on_small_disk(tmp_path, script):
    """Run a shell script in a study folder on a 20 MB disk that only the script can see."""
    unshare = ["unshare", "--mount", "--map-root-user"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("needs mount namespaces")
    lay_out_study(tmp_path / "source")
    (tmp_path / "disk").mkdir()
    prepare = "mount -t tmpfs -o size=20m tmpfs disk && cp -r source/. disk && cd disk"
    run = 'run() { "$PYTHON" -m fishcount run --cores 2; echo "exit $?"; }'
    return subprocess.run(
        [*unshare, "bash", "-c", f"{run}; {prepare} && {{ {script}; }}"],
        cwd=tmp_path,
        env=os.environ | {"PYTHON": sys.executable},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ).stdout


def test_a_read_only_folder_gives_a_plain_message(tmp_path):
    printed = on_small_disk(tmp_path, 'mount -o remount,ro "$PWD"; run')
    assert "The folder is read-only" in printed
    assert "exit 1" in printed
    assert "Traceback" not in printed


@slow
@pytest.mark.parametrize("kilobytes_free", [0, 200, 1500])
def test_a_full_disk_gives_a_plain_message_and_loses_nothing(tmp_path, finished, kilobytes_free):
    fill = f"head -c 30M /dev/zero >filler 2>/dev/null; truncate -s -{kilobytes_free}K filler"
    printed = on_small_disk(tmp_path, f"{fill}; run; rm filler; run; cp -r results ..")
    assert "The disk is full" in printed
    assert "Traceback" not in printed
    assert [line for line in printed.splitlines() if line[:5] == "exit "] == ["exit 1", "exit 0"]
    assert estimates_text(tmp_path) == estimates_text(finished)
