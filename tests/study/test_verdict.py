"""The verdict on fit that every method shares."""

import numpy as np
import pytest

from fishcount.inference.predictive import predictive_check
from fishcount.report.changes import CATCH_RATE_CHANGE, Change
from fishcount.report.sections import BY_CHANCE, fit_section
from fishcount.study.analysis import Analysis
from fishcount.study.verdict import fails, misfit_warning, misfits

NOISE = np.random.default_rng(0).normal(size=4000)


def check(model, observed):
    sides = {"if_above": "It is too low.", "if_below": "It is too high."}
    return predictive_check(model, "the spread", observed, NOISE, **sides)


def period(weights, observed):
    comparison = [{"model": model, "weight": weight} for model, weight in weights.items()]
    checks = [check(model, value) for model in weights for value in observed[model]]
    return Analysis([], comparison, checks=checks)


@pytest.mark.parametrize("checks", [1, 4, 12])
def test_a_model_that_is_right_seldom_fails(checks):
    tails = np.random.default_rng(1).uniform(0, 0.5, size=(3000, checks))
    failed = [fails([{"tail": t, "surprising": t < 0.025} for t in row]) for row in tails]
    assert 0.005 < np.mean(failed) < 0.04


def test_only_the_models_that_carry_the_weight_count():
    observed = {"good": [0, 0.5], "bad": [9, 0]}
    assert not misfits({"all": period({"good": 0.9, "bad": 0.1}, observed)})
    found = misfits({"2024": period({"good": 0.3, "bad": 0.7}, observed)})
    warning = misfit_warning(found)
    assert "(bad) do not fit the data in 2024: 1 of their 2 checks failed" in warning
    assert warning.endswith("It is too low.")


def test_many_narrow_misses_fail_a_model_and_are_not_put_down_to_chance():
    checks = [check("m", value) for value in (2.1, 2.1, -2.1, 0, 0, 0)]
    assert fails(checks)
    assert BY_CHANCE not in fit_section(checks).blocks[0]


def test_a_long_series_is_not_failed_for_one_early_near_miss():
    years = {str(year): period({"m": 1}, {"m": [2.5 * (year == 3)]}) for year in range(20)}
    assert not misfits(years)
    assert misfits(years | {"20": years["3"]})


def test_a_failed_model_supports_only_possibly():
    assert Change.of(0.99, CATCH_RATE_CHANGE, trusted=True).done == "very likely fallen"
    assert Change.of(0.08, CATCH_RATE_CHANGE, trusted=True).done == "probably risen"
    assert Change.of(0.99, CATCH_RATE_CHANGE, trusted=False).done == "possibly fallen"
    assert not Change.of(0.6, CATCH_RATE_CHANGE, trusted=True)
