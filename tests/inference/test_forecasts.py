"""Forecasts and their scores, against closed forms and sums by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.inference.forecasts import (
    Forecast,
    naive_forecast,
    pooled_weights,
    score_weights,
    skill,
)


@pytest.mark.parametrize("observed", [50, 4000, 6500, 900_000])
def test_scores_match_the_lognormal_closed_forms(observed):
    mu, sd = np.log(5000), 0.5
    draws = np.exp(stats.norm.ppf((np.arange(4000) + 0.5) / 4000, mu, 0.3))
    forecast, exact = Forecast.of(draws, np.full(4000, 0.4)), stats.lognorm(sd, scale=5000)
    z, cdf = (np.log(observed) - mu) / sd, stats.norm.cdf
    crps = observed * (2 * cdf(z) - 1) - 2 * exact.mean() * (cdf(z - sd) + cdf(sd / 2**0.5) - 1)
    assert forecast.crps(observed) == pytest.approx(crps, rel=1e-3)
    assert forecast.quantile(0.1) == pytest.approx(exact.ppf(0.1), rel=1e-3)
    if abs(z) < 3:
        assert forecast.log_score(observed) == pytest.approx(exact.logpdf(observed), abs=1e-3)


def test_the_average_is_a_mixture():
    parts = {
        name: Forecast.of(np.array([run]), np.array([0.1]))
        for name, run in [("a", 100), ("b", 900)]
    }
    mixed = Forecast.mixture(parts, {"a": 0.2, "b": 0.8})
    assert [mixed.quantile(0.1), mixed.quantile(0.6)] == pytest.approx([100, 900])


def test_naive_forecasts_by_hand():
    runs = pd.Series([900, 100, 200, 400, np.nan, 800, 1600])
    assert naive_forecast(runs, 5).quantile(0.5) == pytest.approx(620)
    doubling = naive_forecast(runs[1:], 1)
    assert doubling.quantile(0.5) == pytest.approx(1600)
    assert doubling.quantile(stats.norm.cdf(1)) == pytest.approx(3200)
    assert naive_forecast(runs[:2], 1) is None


def test_skill_and_weights_by_hand():
    same = {"observed": 100, "q2.5": 50, "q90": 150, "q97.5": 200, "crps": 10}
    rows = [
        same | {"model": "a", "year": 1, "median": 130, "q10": 110, "log_score": np.log(0.3)},
        same | {"model": "a", "year": 2, "median": 90, "q10": 70, "log_score": np.log(0.2)},
        same | {"model": "b", "year": 1, "median": 90, "q10": 70, "log_score": np.log(0.1)},
        same | {"model": "b", "year": 2, "median": 90, "q10": 70, "log_score": np.log(0.2)},
    ]
    record = skill(rows)["a"]
    assert [record["mape"], record["bias"]] == pytest.approx([0.2, 0.1])
    assert (record["inside_80"], record["inside_95"]) == (1, 2)
    assert score_weights(["a", "b"], rows) == pytest.approx({"a": 0.75, "b": 0.25})
    assert score_weights(["a", "b"], rows, discount=0.5)["b"] == pytest.approx(1 / (1 + 3**0.5))
    assert score_weights(["a", "b"], rows, before=1) == {"a": 0.5, "b": 0.5}


def test_pooled_weights_count_the_years_that_each_model_alone_foresaw():
    rows = [
        {"model": model, "year": year, "log_score": 0 if model == best else -50}
        for year, best in enumerate("aaab")
        for model in "ab"
    ]
    assert pooled_weights(["a", "b"], rows) == pytest.approx({"a": 4 / 6, "b": 2 / 6})
    assert pooled_weights(["a", "b"], rows, before=3) == pytest.approx({"a": 0.8, "b": 0.2})
    assert pooled_weights(["a", "b"], rows, before=0) == {"a": 0.5, "b": 0.5}
