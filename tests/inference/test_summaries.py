import numpy as np
import pytest

from fishcount.inference.predictive import predictive_check
from fishcount.inference.summaries import Cell, average, summarise

RNG = np.random.default_rng(1)
X, ONLY_ONE = Cell("x"), Cell("only_one")


def test_the_average_is_a_mixture_and_not_a_weighted_sum():
    draws = {
        "low": {X: RNG.normal(0, 1, (4, 5000)), ONLY_ONE: RNG.normal(size=(4, 5000))},
        "high": {X: RNG.normal(10, 1, (4, 10_000))},
    }
    (row,) = summarise("average", average(draws, {"low": 0.7, "high": 0.3}))
    assert row["mean"] == pytest.approx(3, abs=0.03)
    assert row["sd"] == pytest.approx(np.sqrt(1 + 0.7 * 0.3 * 100), rel=0.01)
    assert row["rhat"] is None


def test_a_summary_of_normal_draws():
    (row,) = summarise("m", {X: RNG.normal(5, 2, (4, 10_000))})
    found = [row[key] for key in ("mean", "sd", "q2.5", "median", "q97.5", "rhat")]
    assert found == pytest.approx([5, 2, 5 - 3.92, 5, 5 + 3.92, 1], abs=0.06)


def test_draws_that_are_not_finite_give_a_note_and_no_number():
    (row,) = summarise("m", {X: np.array([1.0, 2.0, 3.0, np.inf])})
    assert row["mean"] is None
    assert "25.0% of the draws are not finite" in row["note"]


def test_a_predictive_check_flags_the_tails_but_not_ties():
    assert predictive_check("m", "s", 2.5, RNG.normal(size=4000))["surprising"]
    assert not predictive_check("m", "s", 1.0, RNG.normal(size=4000))["surprising"]
    assert not predictive_check("m", "s", 0, np.zeros(100))["surprising"]
