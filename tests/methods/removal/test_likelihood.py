"""The integrals behind the scores and predictions, against brute force from the definitions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, log_expit, logsumexp

from fishcount.api import fit_plan, plan_study
from fishcount.methods.removal.fit.likelihood import (
    Catches,
    Population,
    independent_marginal,
    marginal,
)
from fishcount.methods.removal.fit.rapid_index import Calibration
from fishcount.methods.removal.simulate import simulate


def summed_over_counts(catches, area, population):
    """Successive binomials, summed over the latent count and over a fine grid of logit p."""
    a, b, alpha, beta, ratio = vars(population).values()
    x, step = np.linspace(-16, 16, 1601, retstep=True)
    count = np.arange(sum(catches), 1500)[:, None]
    logs = stats.nbinom.logpmf(count, alpha, beta / (beta + area))
    logs = logs + stats.beta.logpdf(expit(x), a, b) + log_expit(x) + log_expit(-x)
    for number, catch in enumerate(catches):
        logs = logs + stats.binom.logpmf(catch, count, expit(x) * (ratio or 1 if number else 1))
        count = count - catch
    return logsumexp(logs) + np.log(step)


@pytest.mark.parametrize(
    ("catches", "population"),
    [
        ([23, 14, 3], Population(7, 3, 3, 23)),
        ([41, 12, 9, 8], Population(7, 3, 3, 23, 0.6)),
        ([0, 0], Population(0.9, 0.8, 0.3, 4)),
        ([60], Population(2, 1.5, 3, 23, 0.9)),
        ([5, 7, 30], Population(600, 400, 50, 400)),
    ],
)
def test_marginal_equals_the_sum_over_latent_counts(catches, population):
    sums = Catches.from_counts(np.array([catches], dtype=float), np.array([400.0]))
    found = marginal(sums, population, np.zeros(1), 1.0).log_value
    assert found == pytest.approx(summed_over_counts(catches, 400, population), abs=0.005)


@pytest.mark.parametrize("catches", [[12000, 5000, 2000], [5000], [100, 75, 240], [17, 8]])
def test_independent_marginal_finds_narrow_peaks_and_long_shelves(catches):
    x, step = np.linspace(-20, 20, 80_001, retstep=True)
    shares = expit(x)[:, None] * expit(-x)[:, None] ** np.arange(len(catches))
    total, share = sum(catches), shares.sum(axis=1)
    logs = stats.geom.logpmf(total + 1, 1 / (1 + 100 * 400 * share)) + log_expit(x) + log_expit(-x)
    logs += stats.multinomial.logpmf(catches, total, shares / share[:, None])
    sums = Catches.from_counts(np.array([catches], dtype=float), np.array([400.0]))
    found = independent_marginal(sums, 100.0).log_value
    assert found == pytest.approx(logsumexp(logs) + np.log(step), abs=0.005)


@pytest.mark.parametrize("index", [0, 1, 25, 400])
def test_predicted_density_follows_bayes_rule(index):
    ones = np.ones((2000, 1))
    calibration = Calibration(Population(7, 3, 1.5 * ones, 12 * ones), 210 * ones, 0.6 * ones)
    drawn = calibration.draw_density(index, 20, np.random.default_rng(1))
    density = np.linspace(1e-6, 5, 200_000)
    weights = stats.gamma.pdf(density, 1.5, scale=1 / 12)
    weights *= stats.nbinom.pmf(index, 210 * density, 0.6)
    levels = np.array([0.025, 0.25, 0.5, 0.975])
    exact = np.interp(levels, np.cumsum(weights) / weights.sum(), density)
    assert np.mean(drawn.reshape(-1, 1) < exact, axis=0) == pytest.approx(levels, abs=0.008)


def test_a_site_is_scored_on_its_catches_given_its_index():
    survey, _ = simulate(16, passes=(3,), index_slope=100, later_pass_ratio=0.8)
    odd = {"site": ["T1", "T2", "T3"], "area_m2": 400, "index": [0, 45, np.nan]}
    odd |= {"pass1": [3, 30, 20], "pass2": [0, 9, 5], "pass3": [1, 4, 2]}
    survey = pd.concat([survey, pd.DataFrame(odd)], ignore_index=True)
    model = {"index": True, "catchability": "falling"}
    study, _, plan, _ = plan_study("removal", survey, models={"m": model})
    (fit,) = fit_plan(study, plan).values()
    assert fit.spec.coords["site"] == list(survey["site"])

    p, density = np.linspace(0.001, 0.999, 300)[:, None], np.linspace(0.0005, 1.5, 1500)
    for site in (0, 1, 16, 17, 18):
        at = {name: draws[1, 50 * site] for name, draws in fit.posterior.items()}
        row, size = survey.iloc[site], np.exp(at["log_concentration"])
        mean_p, phi = at["mean_capture_probability"], at["index_phi"]
        shape = (at["mean_density"] / at["sd_density"]) ** 2
        prior = stats.gamma.logpdf(density, shape, scale=at["mean_density"] / shape)
        if np.isfinite(row["index"]):
            successes = at["index_slope"] * phi / (1 - phi) * density
            prior += stats.nbinom.logpmf(row["index"], successes, phi)
        prior = prior + stats.beta.logpdf(p, mean_p * size, (1 - mean_p) * size)
        later = at["later_pass_ratio"] * p
        shares = [p, (1 - p) * later, (1 - p) * (1 - later) * later]
        joint = prior + sum(
            stats.poisson.logpmf(row[f"pass{number}"], density * row["area_m2"] * share)
            for number, share in enumerate(shares, 1)
        )
        exact = logsumexp(joint) - logsumexp(prior)
        assert fit.log_likelihood[1, 50 * site, site] == pytest.approx(exact, abs=0.02)


def test_the_marginal_with_effort_equals_the_sum_over_latent_counts():
    catches, effort, population = [41, 0, 9], [1.4, 0.2, 0.7], Population(7, 3, 3, 23)
    p, count = np.linspace(0.0005, 0.9995, 1000), np.arange(50, 1500)[:, None]
    logs = stats.nbinom.logpmf(count, 3, 23 / 423) + stats.beta.logpdf(p, 7, 3)
    for catch, spent in zip(catches, effort, strict=True):
        logs = logs + stats.binom.logpmf(catch, count, 1 - (1 - p) ** spent)
        count = count - catch
    padded = (np.array([[*values, np.nan]]) for values in (catches, effort))
    sums = Catches.from_counts(next(padded), np.array([400.0]), next(padded))
    found = marginal(sums, population, np.zeros(1), 1.0).log_value
    assert found == pytest.approx(logsumexp(logs) + np.log(0.001), abs=0.005)
