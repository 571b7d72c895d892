"""The commands and the config in the tutorial work as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from fishcount.cli import main
from fishcount.cli.drafting import Drafter, read_tables
from fishcount.resources import EXAMPLES
from support import REPO, read_rows


def code_of(page, language):
    text = (REPO / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def output_of(*command, cwd):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    run = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return " ".join(run.stdout.split())


def test_the_tutorials_config_is_the_examples():
    (shown,) = (yaml.safe_load(text)["studies"]["river"] for text in code_of("tutorial.md", "yaml"))
    config = (EXAMPLES / "removal" / "config.yaml").read_text(encoding="utf-8")
    example = yaml.safe_load(config)["studies"]["river"]
    assert shown == {key: example[key] for key in example.keys() - {"title", "simulated_truth"}}


def test_the_tutorial_shows_what_init_asks_and_reads_back(tmp_path, capsys):
    asked, read_back = code_of("tutorial.md", "text")
    files = [EXAMPLES / "removal" / name for name in ("fish_2020-2024.csv", "sites.csv")]
    ((question, _),) = Drafter(read_tables(files, tmp_path), tmp_path).draft({}).interview.met
    assert all(text in asked for text in (question.text, *(c.label for c in question.choices)))
    assert main(["init", str(tmp_path / "my-own"), "--from", *map(str, files)]) == 0
    assert " ".join(read_back.split()) in capsys.readouterr().out


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    *first_year, next_year = code_of("tutorial.md", "sh")
    folder = tmp_path / "my-river"
    assert "In 2024 the 6" in output_of("bash", "-ec", "".join(first_year), cwd=tmp_path)
    before = {fit: fit.stat().st_mtime_ns for fit in folder.rglob("*.nc")}
    published = [row for row in read_rows(folder / "results/river/estimates.csv") if row["year"]]

    printed = output_of("bash", "-ec", next_year, cwd=folder)
    assert re.search(r"Salmon[^.]*In 2025.*very likely fallen since 2024", printed)
    made = {fit.stem for fit in folder.rglob("*.nc") if before.get(fit) != fit.stat().st_mtime_ns}
    assert made == {"2025"}
    now = read_rows(folder / "results/river/estimates.csv")
    assert [row for row in now if row["year"] not in ("", "2025")] == published
