"""The whole workflow on CmdStan."""

import json
import os
from pathlib import Path

import pytest

from support import lay_out_study, read_rows, run_snakemake

CMDSTAN = os.environ.get("FISHCOUNT_TEST_CMDSTAN")


def total_of(folder):
    wanted = ("flat", "2021", "total")
    rows = read_rows(folder / "results/river/estimates.csv")
    (row,) = [row for row in rows if (row["model"], row["year"], row["group"]) == wanted]
    return float(row["median"])


@pytest.mark.slow
@pytest.mark.skipif(not CMDSTAN, reason="needs CmdStan: run .ci/conda-engine test")
def test_auto_takes_cmdstan_compiles_once_and_repeats_its_draws(tmp_path, finished):
    folder = lay_out_study(tmp_path / "a folder", years=(2020, 2021), models={"flat": {}})
    env = {"CMDSTAN": CMDSTAN}
    assert run_snakemake(folder, env=env).count("compiling encounter_flat") == 1
    provenance = json.loads((folder / "results/river/provenance.json").read_text())
    assert provenance["engine"] == "cmdstan"
    major = os.environ.get("FISHCOUNT_TEST_CMDSTANPY", "")
    assert provenance["versions"]["cmdstanpy"].startswith(major)
    first = total_of(folder)
    assert first == pytest.approx(total_of(finished), rel=0.03)

    (folder / "results/river/fits/flat/2021.nc").unlink()
    printed = run_snakemake(folder, env=env)
    assert "fitting flat/2021" in printed
    assert "compiling" not in printed
    assert total_of(folder) == first

    moved = tmp_path / "moved"
    moved.mkdir()
    for entry in Path(CMDSTAN).iterdir():
        (moved / entry.name).symlink_to(entry)
    lay_out_study(folder, years=(2020, 2021, 2022), models={"flat": {}})
    printed = run_snakemake(folder, env={"CMDSTAN": str(moved)})
    assert "compiling encounter_flat" in printed
    assert "fitting flat/2022" in printed
    assert "fitting flat/2021" not in printed
