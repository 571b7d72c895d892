"""Helpers for tests that run the real workflow."""

import csv
import io
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
import yaml

from fishcount.methods.encounter.simulate import simulate

REPO = Path(__file__).resolve().parents[1]
CASES = REPO.parent / "shared" / "cases"

needs_cases = pytest.mark.skipif(
    not CASES.is_dir(), reason=f"the published data are not in {CASES}"
)

RELEASES = ["32399b5", "75edea0"]
"""The commits whose interface users may rely on, oldest first."""


@cache
def released_files(commit):
    """The text of a release's code, rules and profiles, by path."""
    kept = ["Makefile", "Snakefile", "profiles", "workflow"]
    try:
        archive = subprocess.check_output(["git", "archive", commit, *kept], cwd=REPO)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git cannot read the release {commit} here")
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        return {file.name: tar.extractfile(file).read().decode() for file in tar if file.isfile()}


def write_config(folder, studies, **top):
    folder.mkdir(parents=True, exist_ok=True)
    text = yaml.safe_dump({**top, "studies": studies}, sort_keys=False, allow_unicode=True)
    (folder / "config.yaml").write_text(text, encoding="utf-8")


def snakemake_command(folder, *options, repo=REPO):
    snakefile = ["-s", str(repo / "Snakefile"), "-d", str(folder)]
    return [sys.executable, "-m", "snakemake", *options, *snakefile, "--cores", "2"]


def run_snakemake(folder, *options, repo=REPO, succeeds=True, env=None):
    """Run the workflow on a study folder, and return what it printed."""
    run = subprocess.run(
        snakemake_command(folder, *options, repo=repo),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | (env or {}),
        timeout=900,
    )
    assert (run.returncode == 0) == succeeds, run.stdout
    return run.stdout


def fit_times(folder, study):
    """Each stored fit's id, to the time at which it was written."""
    fits = folder / "results" / study / "fits"
    return {f"{p.parent.name}/{p.stem}": p.stat().st_mtime_ns for p in fits.glob("*/*.nc")}


def refitted(before, after):
    return {fit for fit, time in after.items() if before.get(fit) != time}


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def small_survey(years=(2020, 2021, 2022)):
    """An encounter survey whose rows for a year do not depend on the other years."""
    frames = [
        simulate({year: {"A": 3.0, "B": 6.0}}, events_per_segment=15, seed=year)[0]
        for year in years
    ]
    return pd.concat(frames, ignore_index=True)


def small_study(**changes):
    models = {"flat": {"structure": "segment"}, "nested": {"structure": "nested"}}
    study = {"method": "encounter", "data": {"files": ["field/*.csv"]}, "models": models}
    return study | {"segments": {"A": 2, "B": 3}, "detection": {"a": 20, "b": 20}} | changes


def lay_out_study(folder, years=(2020, 2021, 2022), **changes):
    """A study called river: a baseline year, and two models in each later year."""
    write_config(folder, {"river": small_study(**changes)})
    (folder / "field").mkdir(exist_ok=True)
    small_survey(years).to_csv(folder / "field" / "survey.csv", index=False)
    return folder


def estimates_text(folder, study="river"):
    return (folder / "results" / study / "estimates.csv").read_text(encoding="utf-8")


def file_times(folder):
    files = [*folder.glob("results/**/*"), *folder.glob("reports/**/*")]
    return {file: file.stat().st_mtime_ns for file in files if file.is_file()}
