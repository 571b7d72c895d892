"""Only new work runs. Every test is a real Snakemake run."""

import json
import os
import shutil

import pytest

from support import (
    estimates_text,
    file_times,
    fit_times,
    read_rows,
    refitted,
    run_snakemake,
    small_study,
    small_survey,
    write_config,
)


def refits_of_run(folder, *options, **how):
    before = fit_times(folder, "river")
    run_snakemake(folder, *options, **how)
    return refitted(before, fit_times(folder, "river"))


def does_nothing(folder):
    before = file_times(folder)
    return "Nothing to be done" in run_snakemake(folder) and file_times(folder) == before


def test_a_second_run_does_nothing_and_gives_the_answer_again(study):
    before, printed = file_times(study), run_snakemake(study)
    assert "Nothing to be done" in printed
    assert "river: In 2022 there were about" in printed
    assert str(study / "reports/river.html") in printed
    assert file_times(study) == before


def test_a_copy_with_new_times_and_no_snakemake_folder_does_nothing(study):
    shutil.rmtree(study / ".snakemake")
    for age, file in enumerate(sorted(study.rglob("*"))):
        os.utime(file, (1e9 - age, 1e9 - age))
    assert does_nothing(study)


def test_appending_a_year_fits_that_year_only(study):
    old = estimates_text(study)
    small_survey([2023]).to_csv(study / "field/survey.csv", index=False, header=False, mode="a")
    assert refits_of_run(study) == {"flat/2023", "nested/2023"}
    assert estimates_text(study).startswith(old)
    assert "In 2023" in (study / "reports/index.html").read_text()
    assert does_nothing(study)


@pytest.mark.slow
def test_adding_a_file_fits_its_year_only_and_a_gap_passes_the_prior_on(study):
    small_survey([2025]).to_csv(study / "field/a new file.csv", index=False)
    assert refits_of_run(study) == {"flat/2025", "nested/2025"}
    prior = json.loads((study / "results/river/priors/flat/2025.json").read_text())
    assert prior["from"] == "flat/2022"


def test_correcting_a_row_under_an_old_timestamp_refits_that_year_and_later(study):
    survey, file = small_survey(), study / "field/survey.csv"
    survey.loc[survey["date"].dt.year.eq(2021).idxmax(), "count"] += 1
    old = file.stat()
    survey.to_csv(file, index=False)
    assert file.stat().st_size == old.st_size
    os.utime(file, ns=(old.st_atime_ns, old.st_mtime_ns))
    shutil.rmtree(study / ".snakemake")
    assert refits_of_run(study) == {"flat/2021", "flat/2022", "nested/2021", "nested/2022"}


def test_changing_a_models_options_refits_that_model_only(study):
    models = small_study()["models"] | {"flat": {"structure": "segment", "retain": 0.5}}
    write_config(study, {"river": small_study(models=models)})
    assert refits_of_run(study) == {"flat/2021", "flat/2022"}


@pytest.mark.slow
def test_a_fit_asked_for_by_name_is_brought_up_to_date(study):
    write_config(study, {"river": small_study(retain=0.5)})
    assert refits_of_run(study, "results/river/fits/flat/2022.nc") == {"flat/2021", "flat/2022"}


@pytest.mark.slow
def test_changing_a_stan_program_refits_only_what_uses_it(study, checkout):
    program = checkout / "stan/encounter_nested.stan"
    program.write_text(program.read_text().replace("upper=10> within", "upper=9> within"))
    assert refits_of_run(study, repo=checkout) == {f"nested/{y}" for y in (2020, 2021, 2022)}


def test_changing_a_title_or_the_order_of_rows_refits_nothing(study):
    old = estimates_text(study)
    write_config(study, {"river": small_study(title="A new title")})
    small_survey().iloc[::-1].to_csv(study / "field/survey.csv", index=False)
    # Asking for the report alone must notice the change too.
    assert refits_of_run(study, "reports/river.html") == set()
    assert "<h1>A new title</h1>" in (study / "reports/river.html").read_text()
    assert estimates_text(study) == old


def test_changing_a_template_refits_nothing(study, checkout):
    template = checkout / "workflow/fishcount/report/templates/study.html"
    template.write_text(template.read_text().replace("Made with", "Assembled with"))
    assert refits_of_run(study, repo=checkout) == set()
    assert "Assembled with" in (study / "reports/river.html").read_text()


@pytest.mark.slow
def test_removing_a_model_takes_it_out_of_the_results_and_refits_nothing(study):
    write_config(study, {"river": small_study(models={"flat": {}})})
    assert refits_of_run(study) == set()
    models = {row["model"] for row in read_rows(study / "results/river/estimates.csv")}
    assert models == {"baseline_poisson", "flat", "average"}
    assert not list(study.glob("results/river/fits/nested/*"))
    assert (study / "results/river/outdated/fits/nested/2021.nc").exists()
