"""`add_up`: one total, with one interval, from parts that were fitted apart."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, open_results, plan_parts, render_report
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.inference.summaries import Cell
from fishcount.study.analysis import Analysis
from fishcount.study.totals.adding import with_totals
from support import read_rows, run_snakemake, write_config

QUICK = {"chains": 2, "warmup": 200, "draws": 500}
CLOSED = {"population": "closed", "by": ["Species", "Size"], "add_up": "Size", "sampler": QUICK}
SAMPLES = pd.DataFrame(
    [
        ("trout", "small", 200, 200, 40),
        ("trout", "large", 200, 200, 40),
        ("pike", "small", 100, 100, 25),
        ("pike", "large", 7, 5, 0),
    ],
    columns=["Species", "Size", "marked", "caught", "recaptured"],
)
STATUS = {"of": "abundance", "classes": {"few": 0, "many": 1500}}


@pytest.fixture(scope="module")
def results():
    return analyse("mark_recapture", SAMPLES, status=STATUS, **CLOSED)


def test_means_and_variances_add_even_for_parts_with_the_same_draws(results):
    total, part = (results.estimate("abundance", part=f"trout/{s}") for s in ("total", "small"))
    assert total["mean"] == pytest.approx(2 * part["mean"], rel=0.01)
    assert total["sd"] == pytest.approx(np.sqrt(2) * part["sd"], rel=0.08)


def test_a_part_with_no_estimate_adds_its_catch_and_makes_a_lower_limit(results):
    total, part = (results.estimate("abundance", part=f"pike/{s}") for s in ("total", "small"))
    assert total["median"] == pytest.approx(part["median"] + 12, abs=1)
    assert "total_is_lower_limit" in codes_of(results.cautions)
    assert results.estimate("status", "many", part="pike/total") is None


def test_the_overview_leads_with_the_totals_and_their_status(results):
    assert results.estimate("status", "many", part="trout/total")["mean"] > 0.99
    report = render_report(results)
    assert list(report.answer["parts"])[:2] == ["pike/total", "trout/total"]
    assert report.headline.startswith("pike/total: Fish, of every Size together: at least")
    assert "trout/total: Status: many" in report.headline


def test_errors_of_a_shared_assumption_do_not_cancel(results):
    settings = results.settings.model_validate(
        results.settings.model_dump() | {"mark_loss": {"mean": 0.2, "sd": 0.1}}
    )
    draws = {Cell("abundance"): np.random.default_rng(1).normal(1000, 100, 4000)}
    parts = {
        label: replace(
            results.parts[label], settings=settings, analyses={"all": Analysis([], draws=draws)}
        )
        for label in ("trout/small", "trout/large")
    }
    addends = {label: {"total": "total", "caught": []} for label in parts}
    summed = with_totals(replace(results, settings=settings, parts=parts), addends)
    assert summed.estimate("abundance", part="total")["sd"] == pytest.approx(200, rel=0.05)


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("spawner_recruit", {"by": "Size", "add_up": "Size"}, "does not suit"),
        ("removal", {"by": "Size", "add_up": "Sizes"}, "not in `by`"),
        ("removal", {"by": "Year", "add_up": "Year"}, "same water"),
        ("mark_recapture", CLOSED, "count those fish twice"),
    ],
)
def test_a_sum_that_means_nothing_is_refused(method, options, words):
    with pytest.raises(FishcountError, match=words):
        plan_parts(method, SAMPLES.replace("large", "All"), **options)


@pytest.mark.slow
def test_the_workflow_stores_what_the_sum_needs(tmp_path, results):
    SAMPLES.to_csv(tmp_path / "samples.csv", index=False)
    study = {"method": "mark_recapture", "data": {"files": "samples.csv"}, **CLOSED}
    write_config(tmp_path, {"s": study})
    run_snakemake(tmp_path)
    rows = read_rows(tmp_path / "results/s/estimates.csv")
    assert {row["part"] for row in rows} >= {"trout/total", "pike/total"}
    for part in ("trout/total", "pike/total"):
        stored = open_results(tmp_path, "s").estimate("abundance", part=part)
        assert stored == results.estimate("abundance", part=part)


def test_a_large_class_of_unmeasured_fish_is_warned_of(results):
    def codes(fish):
        caught = {"trout/small": 100, "trout/unknown": fish}
        addends = {
            k: {"total": "t", "caught": [("abundance", "", None, n)]} for k, n in caught.items()
        }
        return codes_of(with_totals(results, addends).parts["t"].cautions)

    assert "many_unmeasured" in codes(40) - codes(5)
