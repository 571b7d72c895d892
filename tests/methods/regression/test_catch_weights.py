"""Catch weights with zeros."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, plan_study
from fishcount.methods.regression.fit.families import Response

PLAIN = {"columns": {"predictor": "year", "response": "kg"}}


def shoals_density(y, mean, phi, power):
    """A Poisson number of gamma weights, summed term by term."""
    rate, number = mean ** (2 - power) / (phi * (2 - power)), np.arange(1, 3000)[:, None]
    scale = phi * (power - 1) * mean ** (power - 1)
    weights = stats.gamma.pdf(y, number * (2 - power) / (power - 1), scale=scale)
    return np.where(y > 0, (stats.poisson.pmf(number, rate) * weights).sum(axis=0), np.exp(-rate))


@pytest.mark.parametrize(("phi", "power"), [(2.0, 1.5), (1.0, 1.1), (0.1, 1.2), (0.5, 1.9)])
def test_the_density_is_that_of_a_poisson_number_of_gamma_weights(phi, power):
    response = Response("tweedie", np.linspace(-1, 4, 400), phi, power=power)
    y = response.draw(np.random.default_rng(1))
    with np.errstate(all="ignore"):
        exact = np.log(shoals_density(y, response.mean(), phi, power))
    assert response.log_likelihood(y) == pytest.approx(exact, abs=0.01)
    tallied = response.log_kernel(y).sum() + response.log_constant(y, np.zeros(400, dtype=int))
    assert tallied == pytest.approx(exact.sum(), abs=0.3)
    assert response.residual(y).std() == pytest.approx(1, abs=0.15)


def weights(unit=1.0):
    year = np.repeat(np.arange(10), 20)
    kg = Response("tweedie", 1.5 - 0.15 * year, 2.5, power=1.4).draw(np.random.default_rng(2))
    return pd.DataFrame({"year": 2010 + year, "kg": kg.round(3) * unit})


def test_weights_with_zeros_get_a_trend_and_keep_their_rows_in_any_unit():
    sampler = {"chains": 2, "draws": 500}
    results = analyse("regression", weights(1e-4), data=PLAIN, models={"m": {}}, sampler=sampler)
    for quantity, true in {"trend": -0.15, "variance_power": 1.4}.items():
        assert results.estimate(quantity)["q2.5"] < true < results.estimate(quantity)["q97.5"]
    assert results.estimate("sigma")["median"] == pytest.approx(3e-4, rel=0.2)
    assert results.estimate("index", "2019")["q2.5"] > 0


def test_a_stray_zero_along_another_predictor_or_a_named_gaussian_keeps_the_gaussian():
    def families(rows, **settings):
        return set(plan_study("regression", rows, **settings)[1]["models"]["family"])

    assert families(weights(), data=PLAIN) == {"tweedie"}
    assert families(weights(), data=PLAIN, models={"a": {"family": "gaussian"}, "b": {}}) == {
        "gaussian"
    }
    line = pd.DataFrame({"predictor": np.arange(6) / 2, "response": [0, 1.1, 1.9, 3.2, 4.1, 4.8]})
    assert families(line) == {"gaussian"}
