"""What a user made or changed is never lost. Every test is a real Snakemake run."""

import shutil

import openpyxl
import pytest

from lake import STUDY, has_an_answer, study_pages
from support import run_snakemake, write_config


def contents(folder, *patterns):
    files = (file for pattern in patterns for file in folder.glob(pattern))
    return {file: file.read_bytes() for file in files if file.is_file()}


def add_sheet(file, name):
    book = openpyxl.load_workbook(file)
    book.create_sheet(name)["A1"] = "a morning's work"
    book.save(file)
    return file.read_bytes()


def retitle(folder, title):
    write_config(folder, {"lake": STUDY | {"title": title}})
    return run_snakemake(folder)


@pytest.mark.slow
def test_archives_are_left_alone_and_changed_files_are_kept_for_good(lake):
    shutil.copytree(lake / "results/lake", lake / "results/lake_2023")
    shutil.copytree(lake / "reports/lake", lake / "reports/lake_2023")
    shutil.copy(lake / "reports/lake.html", lake / "reports/lake_2023.html")
    archive = contents(lake, "*/lake_2023/**/*", "reports/lake_2023.html")
    assert "Nothing to be done" in run_snakemake(lake)

    results = lake / "results/lake"
    first = add_sheet(results / "tables.xlsx", "Mine")
    (lake / "reports/index.html").write_text("<h1>Our programme</h1>")
    printed = retitle(lake, "Second")
    assert "\n  results/lake/kept/tables.xlsx\n" in printed
    assert "\n  reports/kept/index.html\n" in printed

    retitle(lake, "Third")
    second = add_sheet(results / "tables.xlsx", "Mine again")
    (results / "outdated/estimates.csv").write_text("with my notes")
    retitle(lake, "Fourth")
    assert contents(lake, "*/lake_2023/**/*", "reports/lake_2023.html") == archive
    assert contents(lake, "results/lake/kept/**/*", "reports/kept/*") == {
        results / "kept/tables.xlsx": first,
        results / "kept/tables-2.xlsx": second,
        results / "kept/outdated/estimates.csv": b"with my notes",
        lake / "reports/kept/index.html": b"<h1>Our programme</h1>",
    }
    assert has_an_answer(lake)


def test_delete_all_output_deletes_every_result_but_none_of_the_users(lake):
    (lake / "results/lake/estimates.csv").write_text("with my notes")
    (lake / "reports/figures/lake/mine.svg").write_text("<svg/>")
    before = contents(lake, "results/**/*", "reports/**/*")
    printed = run_snakemake(lake, "--delete-all-output", "--dry-run")
    assert "Would delete results/lake/tables.xlsx" in printed
    assert contents(lake, "results/**/*", "reports/**/*") == before

    assert "results/lake/kept/estimates.csv" in run_snakemake(lake, "--delete-all-output")
    left = contents(lake, "results/lake/**/*", "reports/**/*")
    assert {f.name for f in left if not {"steps", "logs"} & {*f.parts}} == {
        "estimates.csv",
        "mine.svg",
    }
    assert left[lake / "results/lake/kept/estimates.csv"] == b"with my notes"
    assert not study_pages(lake)
