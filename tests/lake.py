"""The cheapest study that has parts, years and hand-offs, for tests of the pipeline's states."""

import html

import pandas as pd

from support import small_study, small_survey, write_config

STUDY = small_study(by=["species"], models={"flat": {}}, sampler={"chains": 2})


def catches(species=("dace", "chub"), years=(2020, 2021), more=0):
    """`more` adds that many fish to each of the first species' counts in the last year."""
    survey = small_survey(years)
    survey["count"] *= 2
    extra = more * survey["date"].dt.year.eq(years[-1])
    return pd.concat(
        survey.assign(species=name, count=survey["count"] + (number if number else extra))
        for number, name in enumerate(species)
    )


def write_catches(folder, table):
    (folder / "field").mkdir(exist_ok=True)
    table.to_csv(folder / "field/survey.csv", index=False)


def lay_out_lake(folder):
    write_config(folder, {"lake": STUDY})
    write_catches(folder, catches())
    return folder


def page_text(file):
    return html.unescape(file.read_text(encoding="utf-8"))


def index_text(folder):
    return page_text(folder / "reports/index.html").partition("<body>")[2]


def has_an_answer(folder):
    return 'href="lake.html"' in index_text(folder)


def study_pages(folder):
    return sorted([*folder.glob("reports/lake.html"), *folder.glob("reports/lake/parts/*.html")])
