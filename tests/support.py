"""Helpers for tests that run the real workflow."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

REPO = Path(__file__).resolve().parents[1]
CASES = REPO.parent / "shared" / "cases"

needs_cases = pytest.mark.skipif(
    not CASES.is_dir(), reason=f"the published data are not in {CASES}"
)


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
