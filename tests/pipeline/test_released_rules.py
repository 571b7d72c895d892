"""A user's own copy of each release's Snakefile and rules, on today's package."""

import pytest

from support import (
    RELEASES,
    REPO,
    estimates_text,
    fit_times,
    lay_out_study,
    refitted,
    released_files,
    run_snakemake,
    small_study,
    write_config,
)

pytestmark = pytest.mark.slow


@pytest.fixture(params=RELEASES)
def run_old_rules(request, tmp_path):
    copy = tmp_path / "rules"
    for path, text in released_files(request.param).items():
        if not path.startswith("workflow/fishcount/"):
            (copy / path).parent.mkdir(parents=True, exist_ok=True)
            (copy / path).write_text(text, encoding="utf-8")
    package = {"PYTHONPATH": str(REPO / "workflow")}
    return lambda folder, **options: run_snakemake(folder, repo=copy, env=package, **options)


def test_they_give_todays_estimates_and_redo_only_what_is_needed(tmp_path, finished, run_old_rules):
    folder = lay_out_study(tmp_path / "study", years=(2020, 2021))
    assert "river: In 2021" in run_old_rules(folder)
    before = fit_times(folder, "river")
    assert "river: In 2022" in run_old_rules(lay_out_study(folder))
    assert refitted(before, fit_times(folder, "river")) == {"flat/2022", "nested/2022"}
    assert estimates_text(folder) == estimates_text(finished)
    assert "In 2022" in (folder / "reports/index.html").read_text(encoding="utf-8")
    assert "Nothing to be done" in run_old_rules(folder)
    assert "Nothing to be done" in run_snakemake(folder)


def test_they_carry_on_where_todays_rules_left_off(study, finished, run_old_rules):
    before = fit_times(study, "river")
    run_old_rules(study)
    (study / "results/river/fits/flat/2022.nc").unlink()
    run_old_rules(study)
    assert refitted(before, fit_times(study, "river")) == {"flat/2022"}
    assert estimates_text(study) == estimates_text(finished)


@pytest.mark.parametrize("run_old_rules", RELEASES[:1], indirect=True)
def test_the_first_refuse_a_study_in_parts(study, run_old_rules):
    write_config(study, {"river": small_study(by=["segment"])})
    printed = run_old_rules(study, succeeds=False)
    assert "river FAILED: `by` needs newer rules" in printed
    assert "CalledProcessError" not in printed
    assert not (study / "reports/river.html").exists()
