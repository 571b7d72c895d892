"""What every report promises, shown on an encounter study."""

import csv
import io
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from browser import needs_chromium, visit
from fishcount.api import analyse
from fishcount.methods.encounter.simulate import simulate
from fishcount.pipeline.jobs.render import render_report
from fishcount.report.overview import render_overview
from fishcount.report.workbook import workbook_bytes
from fishcount.tables.record.export import csv_text

NAMES = ["<script>", "=1+1", "$x_1$", 'a"; rm b', "_川é", "{{ 7 * 7 }}"]

pytestmark = pytest.mark.xdist_group("page")


@pytest.fixture(scope="module")
def results():
    density = dict.fromkeys(NAMES, 3.0)
    survey, _ = simulate({2020: density, 2021: density}, events_per_segment=10)
    survey = survey.astype({"count": object})
    survey.loc[3, "count"] = "<b>many</b>"
    settings = {"title": "</title><script>" + "x" * 80, "data": {"on_bad_rows": "skip"}}
    return analyse("encounter", survey, models={"m": {}}, **settings)


@pytest.fixture(scope="module")
def report(results):
    return render_report(results)


@needs_chromium
def test_users_text_appears_as_typed_in_the_page(report, tmp_path):
    (tmp_path / "page.html").write_text(report.html, encoding="utf-8")
    faults, text = visit([tmp_path / "page.html"])["page.html"]
    assert faults == []
    for name in [*NAMES, "</title><script>", "<b>many</b>"]:
        assert name in text


def test_users_text_appears_as_typed_in_figures(report):
    drawn = "".join(
        "".join(ElementTree.fromstring(svg).itertext()) for svg in report.figures.values()
    )
    for name in NAMES:
        assert name in drawn


def test_users_text_is_inert_in_a_spreadsheet(results):
    text = csv_text(results.columns("estimates"), results.rows["estimates"])
    groups = {row["group"] for row in csv.DictReader(io.StringIO(text))}
    assert "'=1+1" in groups
    assert not any(group.startswith("=") for group in groups)


def answer_of(median, state="", when="", change=("", "")):
    row = {"year": 2024, "mean": median, "median": median, "q2.5": median / 2, "q97.5": 2 * median}
    told = {"headline": "", "warnings": [], "trusted": True, "parts": {}, "state": state}
    return told | {"measure": "Fish", "estimates": [row], "when": when, "change": change}


@pytest.mark.parametrize(
    ("answers", "headline"),
    [
        (
            {
                "a": answer_of(4, "no clear change with rainfall"),
                "b": answer_of(4, "possibly falls", change=("fall", "possibly")),
            },
            "b: possibly falls. a: no clear change with rainfall.",
        ),
        (
            {"a": answer_of(20), "b": answer_of(40)},
            "Fish, 2024, with 95% intervals: b about 40 (20 to 80) and a about 20 (10 to 40).",
        ),
        (
            {name: answer_of(20 + 2 * n, when="2025 forecast") for n, name in enumerate("abcde")},
            "Fish, 2025 forecast, with 95% intervals: the highest of 5 is e about 28 (14 to 56) "
            "and the lowest a about 20 (10 to 40).",
        ),
    ],
)
def test_an_overview_leads_with_falls_or_else_with_numbers(results, answers, headline):
    whole = replace(results, settings=results.settings.model_copy(update={"by": ["lake"]}))
    assert render_overview(whole, answers, {}, {}).headline == headline


def test_the_workbook_has_the_main_figure_with_labels_as_text(results, report):
    labels = ["1.3", "007", "=A1", "2020-1"]
    content = workbook_bytes(results, report.answer, dict.fromkeys(labels, answer_of(12.5)))
    header, *rows = openpyxl.load_workbook(io.BytesIO(content))["Summary"]
    assert [cell.value for cell in header][:4] == ["Part", "Measure", "Year", "Estimate"]
    assert [[cell.value for cell in row] for row in rows] == [
        [label, "Fish", 2024, 12.5, 6.25, 25] for label in labels
    ]
    assert {row[0].data_type for row in rows} == {"s"}


def test_skipped_rows_and_a_missed_fit_are_said_before_the_answer(results):
    missed = [record | {"ok": False} for record in results.fit_records]
    report = render_report(replace(results, fit_records=missed))
    opening = report.html[: report.html.index('class="headline"')]
    assert "The sampler missed its checks on baseline_poisson/2020, m/2021" in opening
    assert "Rows left out as unreadable: 1" in opening
