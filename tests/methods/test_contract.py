"""What every method must do, tried on the studies of its example."""

import ast
import json
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from typing import get_args

import pytest

from fishcount import methods
from fishcount.core.caution import GENERAL, codes_of
from fishcount.core.files import digest, to_json
from fishcount.inference.summaries import ESTIMATE_COLUMNS
from fishcount.pipeline.config import load_config
from fishcount.pipeline.jobs.memory import run_study
from fishcount.pipeline.jobs.preparation import prepare, prepare_parts
from fishcount.pipeline.jobs.render import render_report
from fishcount.pipeline.store.serial import settings_from_json, tables_from_json, tables_to_json
from fishcount.report.changes import Sureness
from fishcount.resources import EXAMPLES, STAN
from fishcount.study.analysis import Analysis
from fishcount.tables.reader import Reader
from support import REPO

STUDIES = [
    pytest.param(method, name, marks=pytest.mark.xdist_group(f"contract-{name}"), id=name)
    for method in methods.names()
    for name in load_config(EXAMPLES / method).studies
]
each_method = pytest.mark.parametrize("method", methods.names())
each_study = pytest.mark.parametrize(("method", "name"), STUDIES)


def study_and_reader(method, name):
    settings = load_config(EXAMPLES / method).studies[name]
    return settings, Reader(settings.data, EXAMPLES / method)


@cache
def results_of(method, name):
    """The study's results, or those of its first part."""
    results = run_study(*study_and_reader(method, name))
    return next(iter(results.parts.values()), results)


def plan_of(method, name):
    settings, reader = study_and_reader(method, name)
    prepared = next(prepare_parts(settings, reader)).prepared if settings.by else None
    return (prepared or prepare(settings, reader))[1]


@each_method
def test_mypy_is_shown_the_methods_modules_and_every_hook(method):
    tree = ast.parse((methods.folder(method) / "__init__.py").read_text())
    (call,) = [n for n in ast.walk(tree) if isinstance(n, ast.Call)]
    assert ast.unparse(call).startswith("Method(cleaning, planning, analysis, page")
    hooks = {"scoring": "log_likelihood", "handing_off": "hand_off"}
    present = {field for field, hook in hooks.items() if methods.fitting_hook(method, hook)}
    assert {keyword.arg for keyword in call.keywords} == present


def test_reading_every_config_imports_no_numerical_library():
    script = (
        "import sys, pathlib; from fishcount.pipeline import config\n"
        "from fishcount.pipeline.runner import wiring\n"
        f"config.load_config(pathlib.Path({str(REPO)!r}))\n"
        "print({'numpy', 'pandas', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@each_method
def test_a_method_has_its_page_and_its_benchmarks(method):
    assert (REPO / f"docs/methods/{method}.md").exists()
    for benchmark in ("calibration", "robustness", "scale"):
        assert (REPO / f"benchmarks/{benchmark}/{method}.py").exists()


@each_study
def test_a_plan_is_in_order_and_the_same_each_time(method, name):
    plan, fits, periods = plan_of(method, name), set(), set()
    for period in plan.periods:
        assert period.follows is None or period.follows in periods
        assert re.fullmatch(r"[\w-]+", period.name)
        assert period.name not in periods
        periods.add(period.name)
        for spec in period.fits:
            assert spec.parent is None or spec.parent in fits
            assert spec.program.startswith(method)
            assert (STAN / f"{spec.program}.stan").exists()
            fits.add(spec.id)
    again = plan_of(method, name)
    assert [digest(s.data, s.extra) for s in again.fits] == [
        digest(s.data, s.extra) for s in plan.fits
    ]


@each_study
def test_estimates_are_whole_ordered_and_converged(method, name):
    results = results_of(method, name)
    rows = results.rows["estimates"]
    assert results.is_trusted
    assert GENERAL not in codes_of(results.cautions)
    assert {tuple(row)[:-1] for row in rows} == {ESTIMATE_COLUMNS}
    assert any(row["model"] == "average" for row in rows)
    assert not results.estimates.duplicated(["model", "year", "group", "quantity"]).any()
    for row in rows:
        known = [row[key] for key in ("q2.5", "median", "q97.5") if row[key] is not None]
        assert known == sorted(known), row
        assert row["mean"] is not None or row["note"], row
    for analysis in results.analyses.values():
        if analysis.comparison:
            assert sum(row["weight"] for row in analysis.comparison) == pytest.approx(1)
    assert any(analysis.checks for analysis in results.analyses.values())


@each_study
def test_the_page_states_its_assumption_and_lists_only_fitted_models(method, name):
    results = results_of(method, name)
    page = methods.load(method, "page").build(results)
    assert re.search(r"\d", page.headline)
    assert page.assumption
    assert page.summary.measure
    reported = {row["model"] for table in results.rows.values() for row in table if "model" in row}
    assert set(page.model_descriptions) <= reported


@each_study
def test_the_report_is_short_and_the_same_from_stored_results(method, name):
    results = results_of(method, name)

    def stored(value):
        return json.loads(to_json(value))

    reopened = replace(
        results,
        settings=settings_from_json(stored(results.settings.model_dump(mode="json"))),
        data=tables_from_json(stored(tables_to_json(results.data))),
        analyses={key: Analysis(**stored(a.stored())) for key, a in results.analyses.items()},
    )
    html = render_report(results).html
    assert html == render_report(reopened).html
    assert len(html) < 400_000
    words = re.sub(r"(?s)<style.*?</style>|<[^>]+>", " ", html)
    assert not re.search(r"\b(nan|inf|None)\b(?! of)", words)


@each_study
def test_failed_checks_reach_the_top_and_take_the_certainty_from_the_headline(method, name):
    results = results_of(method, name)
    analyses = {
        key: replace(a, checks=[c | {"tail": 0.0, "surprising": True} for c in a.checks])
        for key, a in results.analyses.items()
    }
    failed = replace(results, analyses=analyses)
    report = render_report(failed)
    assert failed.cautions[0].code == "misfit"
    assert "failed their checks" in report.headline
    assert report.answer["change"][1] in ("", "possibly")
    sure = [word for word in get_args(Sureness) if word not in ("", "possibly")]
    assert not re.search("|".join(sure), report.headline)
