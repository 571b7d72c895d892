"""fishcount as users install it: in a new environment, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from browser import needs_chromium, visit
from fishcount import methods
from support import REPO, read_rows

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installed")]


def call(*command, cwd=None):
    """Run with bytecode allowed, so that a write into site-packages would show."""
    hidden = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    env = {name: value for name, value in os.environ.items() if name not in hidden}
    run = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=1500)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def files_of(environment):
    return {file: file.stat().st_mtime_ns for file in environment.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A new environment with the wheel, and the dependencies that the wheel itself asks for."""
    folder = tmp_path_factory.mktemp("installed")
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, REPO)
    call(sys.executable, "-m", "venv", folder / "environment")
    pinned = ["--constraint", REPO / "envs/requirements.txt"]
    call(folder / "environment/bin/pip", "install", *pinned, *folder.glob("*.whl"))
    return folder / "environment"


@needs_chromium
@pytest.mark.parametrize("method", methods.names())
def test_every_example_reaches_a_sound_report_from_the_wheel(environment, method, tmp_path):
    fishcount, before = environment / "bin/fishcount", files_of(environment)
    call(fishcount, "init", "study", "--method", method, cwd=tmp_path)
    folder = tmp_path / "study"
    assert "is ready to run" in call(fishcount, "check", cwd=folder)
    assert "report: " in call(fishcount, "run", cwd=folder)
    fits = [row for table in folder.glob("results/*/diagnostics.csv") for row in read_rows(table)]
    assert all(row["ok"] == "true" for row in fits)
    assert fits or method == "run_forecast"
    pages = visit(folder.glob("reports/**/*.html"))
    assert len(pages) > 1
    assert {name: faults for name, (faults, _) in pages.items() if faults} == {}
    assert files_of(environment) == before


def test_plain_snakemake_runs_a_study_folder_after_an_install_from_git(environment, tmp_path):
    if not shutil.which("git") or not (REPO / ".git").exists():
        pytest.skip("needs a git checkout")
    source = f"git+{Path(REPO).as_uri()}"
    call(environment / "bin/pip", "install", "--force-reinstall", "--no-deps", source)
    call(environment / "bin/fishcount", "init", tmp_path, "--method", "encounter")
    call(environment / "bin/snakemake", "--cores", "8", cwd=tmp_path)
    assert "In 2024 there were" in (tmp_path / "reports/index.html").read_text()
    report = (tmp_path / "reports/simulated_river.html").stat().st_mtime_ns
    call(environment / "bin/fishcount", "run", cwd=tmp_path)
    assert (tmp_path / "reports/simulated_river.html").stat().st_mtime_ns == report
