"""The normal-inverse-gamma recursion against closed forms."""

import numpy as np
import pytest
from scipy import stats

from fishcount.methods.run_forecast.fit.drift import Belief, StudentT
from fishcount.methods.run_forecast.fit.members import as_forecast

MEAN, PRECISION, SD, COUNT = np.array([0.2, 0.6, -0.1]), np.array([0.5, 3.0, 10.0]), 0.45, 3
PRIOR = Belief.prior(MEAN, PRECISION, SD, COUNT)


@pytest.fixture
def data():
    rng = np.random.default_rng(4)
    x = np.column_stack([np.ones(25), rng.normal(size=(25, 2))])
    return x, x @ [1.0, 0.8, 0.0] + rng.normal(0, 0.3, 25)


def filtered(x, y, discount=1.0):
    belief = PRIOR
    for row, value in zip(x, y, strict=True):
        belief = belief.updated(row, value).aged(discount, PRIOR)
    return belief


def test_with_no_discount_the_recursion_equals_the_batch_formulas(data):
    x, y = data
    precision = np.diag(PRECISION) + x.T @ x
    mean = np.linalg.inv(precision) @ (PRECISION * MEAN + x.T @ y)
    residual = COUNT * SD**2 + np.sum((y - x @ mean) ** 2) + PRECISION @ (mean - MEAN) ** 2
    belief = filtered(x, y)
    assert belief.precision == pytest.approx(precision)
    assert belief.mean == pytest.approx(mean)
    assert belief.count == COUNT + len(y)
    assert belief.variance == pytest.approx(residual / (COUNT + len(y)))


def test_the_yearly_forecast_densities_multiply_to_the_marginal_likelihood(data):
    x, y = data
    steps = [filtered(x[:year], y[:year]).predict(x[year]) for year in range(len(y))]
    found = sum(
        stats.t.logpdf(value, t.freedom, t.centre, t.scale)
        for value, t in zip(y, steps, strict=True)
    )
    shape = SD**2 * (np.eye(len(y)) + x @ np.diag(1 / PRECISION) @ x.T)
    assert found == pytest.approx(stats.multivariate_t(x @ MEAN, shape, df=COUNT).logpdf(y))


def test_discounting_is_ridge_regression_with_fading_weights(data):
    x, y = data
    root = np.sqrt(0.9 ** np.arange(len(y), 0, -1))
    design = np.vstack([x * root[:, None], np.diag(np.sqrt(PRECISION))])
    target = np.concatenate([y * root, np.sqrt(PRECISION) * MEAN])
    assert filtered(x, y, 0.9).mean == pytest.approx(np.linalg.lstsq(design, target)[0])


def test_a_missing_year_teaches_nothing(data):
    x, y = data
    holed = filtered(x, np.where(np.arange(len(y)) == 7, np.nan, y))
    without = filtered(np.delete(x, 7, axis=0), np.delete(y, 7))
    assert holed.mean == pytest.approx(without.mean)
    assert holed.variance == pytest.approx(without.variance)


@pytest.mark.parametrize("freedom", [6.0, 20.0])
def test_the_mixture_of_lognormals_has_the_quantiles_of_the_t(freedom):
    forecast = as_forecast(StudentT(np.array(5.0), np.array(0.4), np.array(freedom)), ())
    for share in (0.025, 0.1, 0.5, 0.9, 0.975):
        exact = stats.t.ppf(share, freedom, 5, 0.4)
        assert np.log(forecast.quantile(share)) == pytest.approx(exact, abs=0.015)
