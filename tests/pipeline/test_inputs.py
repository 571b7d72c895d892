"""Results follow what they were made from, and a run touches only its own. Real Snakemake runs."""

import json
import shutil
from importlib.metadata import version

import pytest
import yaml

from fishcount import api
from support import (
    estimates_text,
    file_times,
    fit_times,
    read_rows,
    refitted,
    run_snakemake,
    small_study,
    write_config,
)

slow = pytest.mark.slow


def seconds_shown(folder):
    """Each fit's time in diagnostics.csv, which must be that of the file on disk."""
    rows = read_rows(folder / "results/river/diagnostics.csv")
    fits = folder / "results/river/fits"
    stored = [api.open_fit(fits / row["model"] / f"{row['year']}.nc").attrs for row in rows]
    return [float(row["seconds"]) for row in rows], [
        json.loads(attrs["diagnostics"])["seconds"] for attrs in stored
    ]


def remade(before, folder):
    return {file.name for file, time in file_times(folder).items() if before.get(file) != time}


def test_a_forced_fit_reaches_the_tables_and_the_report(study):
    before, fits = file_times(study), fit_times(study, "river")
    run_snakemake(study, "--forcerun", "results/river/fits/flat/2021.nc", "reports/index.html")
    assert refitted(fits, fit_times(study, "river")) == {"flat/2021", "flat/2022"}
    assert {"estimates.csv", "river.html"} <= remade(before, study)
    shown, stored = seconds_shown(study)
    assert shown == stored
    assert "Nothing to be done" in run_snakemake(study)


@slow
def test_forcing_a_rule_redoes_it_and_what_follows_but_nothing_before(study):
    fits = fit_times(study, "river")
    before = file_times(study)
    run_snakemake(study, "--forcerun", "compare")
    assert fit_times(study, "river") == fits
    assert "estimates.csv" in remade(before, study)
    before = file_times(study)
    run_snakemake(study, "--forcerun", "fit")
    assert refitted(fits, fit_times(study, "river")) == set(fits)
    assert "estimates.csv" in remade(before, study)
    assert "Nothing to be done" in run_snakemake(study)


@slow
def test_a_fit_remade_alone_reaches_the_report_in_the_next_run(study):
    fit = "results/river/fits/nested/2022.nc"
    old = (study / fit).read_bytes()
    run_snakemake(study, "--force", fit)
    before = file_times(study)
    run_snakemake(study)
    # The file differs in the seconds that the fit took, unless those happen to be the same.
    assert ("estimates.csv" in remade(before, study)) == ((study / fit).read_bytes() != old)
    shown, stored = seconds_shown(study)
    assert shown == stored


@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        ("inference/netcdf.py", "posterior[name][()]", "posterior[name][()] * 1.1"),
        ("pipeline/jobs/compare.py", "[load_fit(", "[print() or load_fit("),
        ("pipeline/jobs/fit.py", "dict(hook(spec, parent))", "{**hook(spec, parent)}"),
    ],
)
@slow
def test_a_bug_once_mended_leaves_no_trace(study, checkout, finished, file, right, wrong):
    source = checkout / "workflow/fishcount" / file
    text = source.read_text()
    source.write_text(text.replace(right, wrong))
    run_snakemake(study, repo=checkout)
    source.write_text(text)
    analysis = study / "results/river/steps/analyses/2022.json"
    before = analysis.stat().st_mtime_ns
    run_snakemake(study, repo=checkout)
    assert analysis.stat().st_mtime_ns != before
    assert estimates_text(study) == estimates_text(finished)


def with_version(folder, library, number):
    """An environment in which an installed library claims another version."""
    info = folder / "versions" / f"{library.replace('-', '_')}-{number}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: {library}\nVersion: {number}\n")
    return {"PYTHONPATH": str(info.parent)}


@slow
def test_a_new_arviz_redoes_the_comparisons_and_provenance_says_what_made_each(study, tmp_path):
    fits = fit_times(study, "river")
    run_snakemake(study, env=with_version(tmp_path, "arviz-stats", "1.99"))
    assert fit_times(study, "river") == fits
    provenance = json.loads((study / "results/river/provenance.json").read_text())
    made = {
        result: group["versions"]["arviz-stats"]
        for group in provenance["made_with"]
        for result in group["results"]
    }
    assert made["results/river/fits/flat/2022.nc"] == version("arviz-stats")
    assert made["results/river/steps/analyses/2022.json"] == "1.99"


@slow
def test_a_new_engine_redoes_the_fits(study, tmp_path):
    fits = fit_times(study, "river")
    run_snakemake(study, env=with_version(tmp_path, "stanli", "0.99"))
    assert refitted(fits, fit_times(study, "river")) == set(fits)


@slow
def test_another_config_file_leaves_the_other_studies_as_they_are(study, tmp_path):
    other = {"studies": {"brook": small_study(models={"flat": {}}, first_update=2030)}}
    (tmp_path / "other.yaml").write_text(yaml.safe_dump(other))
    before = file_times(study)
    printed = run_snakemake(study, "--configfile", str(tmp_path / "other.yaml"))
    assert "river: In 2022" in printed
    run_snakemake(study)
    assert (study / "reports/brook.html").exists()
    assert (study / "results/brook/estimates.csv").exists()
    after = file_times(study)
    assert {file.stem for file in before if after.get(file) != before[file]} == {"index"}


def test_config_on_the_command_line_merges(study):
    fits = fit_times(study, "river")
    run_snakemake(study, "--config", "studies={river: {weighting: stacking}}")
    rows = read_rows(study / "results/river/comparison.csv")
    assert [row["weight"] for row in rows] == [row["stacking_weight"] for row in rows]
    assert fit_times(study, "river") == fits


def test_a_rerun_touches_none_of_the_users_files_and_ignores_a_ds_store(study, checkout):
    (checkout / "workflow/fishcount/report/templates/.DS_Store").write_bytes(b"\0\xff\xfe")
    names = ["reports/figures/river/my map.svg", "results/river/my notes.csv"]
    mine = [study / name for name in [*names, "results/river/fits/flat/mine.nc"]]
    for file in mine:
        file.write_text("mine")
    write_config(study, {"river": small_study(title="A new title")})
    run_snakemake(study, repo=checkout)
    assert "A new title" in (study / "reports/river.html").read_text()
    assert [file.read_text() for file in mine] == ["mine"] * 3


@slow
def test_a_run_needs_no_shell_and_no_profile(study, checkout, finished):
    shutil.rmtree(checkout / "profiles")
    (study / "results/river/fits/flat/2022.nc").unlink()
    no_shell = "from snakemake.shell import shell\nshell.executable('/bin/false')\n"
    (checkout / "Snakefile").write_text(no_shell + (checkout / "Snakefile").read_text())
    run_snakemake(study, repo=checkout)
    assert estimates_text(study) == estimates_text(finished)


@slow
@pytest.mark.parametrize("limit", [[], ["--max-jobs-per-timespan", "5/1s"]])
def test_a_local_run_limits_its_jobs_a_second_only_when_asked(study, limit):
    (study / "reports/index.html").unlink()
    assert ("Submitting maximum" in run_snakemake(study, "--verbose", *limit)) == bool(limit)
