"""Year deviations, the trend and the index, against closed forms and simulated truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fishcount.api import analyse, plan_study
from fishcount.core.caution import codes_of
from fishcount.inference.summaries import Cell
from fishcount.methods.regression.fit import deviations
from fishcount.methods.regression.fit.fitting import log_likelihood
from fishcount.methods.regression.report import page
from fishcount.methods.regression.simulate import monitoring, patchy_monitoring
from fishcount.pipeline.jobs.render import render_report
from support import CASES, needs_cases

PLAIN = {"predictor": "year", "response": "count"}
SITES = PLAIN | {"site": "site"}
WANDERING = [149, 202, 135, 202, 240, 202, 209, 208, 191, 172]
WANDERING += [127, 186, 198, 346, 362, 314, 227, 308, 228, 318]


def run(rows, columns=PLAIN, **settings):
    settings = {"models": {"linear": {}}, "sampler": {"chains": 2}} | settings
    return analyse("regression", rows, data={"columns": columns}, **settings)


def series(counts):
    return pd.DataFrame({"year": 2000 + np.arange(len(counts)), "count": counts})


def covariance(years, sd, autocorrelation):
    return sd**2 * autocorrelation ** np.abs(years[:, None] - years)


@cache
def patchy():
    rows, truth = patchy_monitoring()
    return run(rows, SITES | {"effort": "effort"}), truth


def test_deviations_across_gaps_have_the_stationary_covariance():
    years, rng = np.array([0, 1, 3, 4, 8]), np.random.default_rng(1)
    drawn = deviations.draw(np.full(100_000, 0.5), np.full(100_000, -0.7), np.diff(years), rng)
    assert np.cov(drawn.T) == pytest.approx(covariance(years, 0.5, -0.7), abs=0.005)


def test_a_year_is_scored_given_its_neighbours_but_not_its_own_deviation():
    rows = monitoring(sites=3, years=6)[0].query("year != 2012")
    spec = plan_study("regression", rows, data={"columns": PLAIN})[2].fits[0]
    deviation, years = np.array([0.2, -0.1, 0.3, 0.0, -0.4]), np.unique(rows["year"])
    draw = {"coefficient": [3.3, -0.1], "dispersion": [6.0], "deviation": deviation}
    draw |= {"year_sd": 0.3, "autocorrelation": 0.6}
    scores = log_likelihood(spec, {name: np.array([[v]]) for name, v in draw.items()})[0, 0]
    prior = stats.multivariate_normal(cov=covariance(years, 0.3, 0.6))
    grid = np.linspace(-3, 3, 2001)
    for place, year in enumerate(years):
        density = prior.pdf(np.where(years == year, grid[:, None], deviation))
        mean = np.exp(3.3 - 0.1 * (year - rows["year"].mean()) / rows["year"].std() + grid)
        y = rows["count"][rows["year"] == year].to_numpy()[:, None]
        likelihood = stats.nbinom.pmf(y, 6, 6 / (6 + mean)).prod(axis=0)
        exact = integrate.trapezoid(likelihood * density) / integrate.trapezoid(density)
        assert scores[place] == pytest.approx(np.log(exact), abs=0.02)


def test_the_posterior_of_a_gaussian_series_equals_integration_on_a_grid():
    rows = series(np.log(WANDERING)).drop([4, 11, 12])
    results = run(rows, models={"m": {"family": "gaussian"}})
    years, y = rows["year"].to_numpy(), rows["count"].to_numpy()
    x, prior_sd = (
        np.c_[np.ones(len(y)), (years - years.mean()) / years.std(ddof=1)],
        2.5 * y.std(ddof=1),
    )
    weights, moments = [], []
    for share in (np.arange(10) + 0.5) / 10:
        for rho in np.linspace(-0.975, 0.975, 40):
            total = np.geomspace(0.08, 3, 25)
            shape = covariance(years, share**0.5, rho) + (1 - share) * np.eye(len(y))
            marginal = total[:, None, None] ** 2 * shape + prior_sd**2 * x @ x.T
            inverse, centred = np.linalg.inv(marginal), y - y.mean()
            fit = centred @ inverse @ centred + np.linalg.slogdet(marginal)[1]
            weights.append(np.exp(-fit / 2 - total / prior_sd) * total * share)
            mean = prior_sd**2 * x[:, 1] @ inverse @ centred
            variance = prior_sd**2 - prior_sd**4 * x[:, 1] @ inverse @ x[:, 1]
            moments.append([mean, variance + mean**2, np.full(25, rho)])
    mean, square, rho = np.einsum("gkt,gt->k", moments, weights) / np.sum(weights)
    slope = results.estimate("coefficient", "1")
    assert slope["mean"] == pytest.approx(mean, abs=0.01)
    assert slope["sd"] == pytest.approx(np.sqrt(square - mean**2), rel=0.1)
    assert results.estimate("autocorrelation")["mean"] == pytest.approx(rho, abs=0.04)


def test_a_wandering_series_has_no_clear_trend():
    results = run(series(WANDERING))
    assert results.estimate("change")["q2.5"] < 20
    assert not results.warnings


def test_a_textbook_model_warns_when_its_years_carry_over():
    level = 100 * np.exp(0.15 * np.sin(np.arange(30) / 2.5))
    rows = series(np.random.default_rng(1).poisson(level))
    results = run(rows, models={"m": {"family": "poisson"}})
    assert "`year_deviations: true`" in results.warnings[0]
    assert "power" not in results.rows


def test_the_trend_and_index_are_recovered_despite_turnover_and_effort():
    results, truth = patchy()
    assert not results.warnings
    rows = {cell: results.estimate(*cell) for cell in truth}
    missed = [cell for cell, row in rows.items() if not row["q2.5"] < truth[cell] < row["q97.5"]]
    assert len(missed) <= 3
    assert Cell("trend") not in missed


def test_the_report_gives_per_cent_a_year_and_the_power():
    results, _ = patchy()
    report = render_report(results)
    rate = -100 * np.expm1(results.estimate("trend")["median"])
    assert report.headline.startswith(
        f"The count per unit of effort has very likely fallen from 2010 to 2024 (over 99% chance), "
        f"by {rate:.1f}% a"
    )
    assert "last ten years" in report.html
    assert "Would this programme notice a decline?" in report.html
    assert [row["year"] for row in page.build(results).summary.estimates] == list(range(2010, 2025))
    power = results.table("power")
    assert list(power)[:4] == ["years", "sites", "decline", "power"]
    assert len(power) == 54


def test_many_rows_do_not_hand_the_weight_to_a_model_that_ignores_years():
    rows = monitoring(3, sites=25, years=8, trend=0, year_sd=0.3, extra_cv=0.2)[0]
    results = run(rows, SITES, models={"years": {}, "rows": {"year_deviations": False}})
    assert results.comparison.set_index("model")["weight"]["years"] > 0.9


def test_a_straight_line_does_not_hide_a_recent_fall():
    year = np.arange(30)
    level = 60 * np.exp(0.08 * year - 0.28 * np.maximum(year - 21, 0))
    results = run(series(np.random.default_rng(1).poisson(level)))
    assert results.estimate("recent_trend")["median"] < -0.1


def test_a_crash_in_the_last_year_is_said_at_the_top():
    counts = np.random.default_rng(1).poisson(np.r_[np.linspace(200, 400, 19), 60])
    results = run(series(counts))
    assert "sudden" in results.warnings[0]
    assert render_report(results).answer["change"][1] in ("", "possibly")


def test_rich_sites_that_fall_while_poor_ones_rise_are_said_at_the_top():
    is_rich = np.arange(10)[:, None] < 2
    added = np.where(is_rich, 3 - 0.12 * np.arange(10), 0.06 * np.arange(10))
    shape = {"sites": 10, "years": 10, "trend": 0, "site_sd": 0, "year_sd": 0.05, "added": added}
    warnings = [run(monitoring(seed, **shape)[0], SITES).warnings for seed in range(1, 5)]
    # Chance hides the difference in some studies.
    assert sum("richest sites are doing worse" in "".join(own[:1]) for own in warnings) >= 3


@pytest.mark.slow
def test_power_follows_the_simulated_variances():
    rows = monitoring(sites=6, years=150, level=300, trend=0, year_sd=0.1, autocorrelation=0)[0]
    power = run(rows, SITES).table("power").set_index(["years", "sites", "decline"])["power"]
    for sites in (3, 6, 12):
        error = np.sqrt((0.1**2 + 0.35**2 / sites) / 82.5)
        expected = stats.nct.sf(stats.t.ppf(0.975, 8), 8, -np.log(0.7) / 9 / error)
        assert power[10, sites, 0.3] == pytest.approx(expected, abs=0.05)


@needs_cases
def test_poisson_skylarks_agree_with_trim():
    rows = pd.read_csv(CASES / "skylark/skylark.dat", sep=r"\s+", header=None, usecols=[0, 1, 2])
    rows = rows.set_axis(["site", "year", "count"], axis="columns").query("count != 999")
    results = run(rows, SITES, models={"m": {"family": "poisson"}})
    assert results.estimate("trend")["median"] == pytest.approx(0.0485, abs=0.01)
    index = np.array([results.estimate("index", str(year))["median"] for year in range(1, 9)])
    trim = np.array([1, 0.71, 0.84, 0.83, 0.92, 1.02, 1.10, 1.19])
    # Ours are drawn toward the trend, by up to about one of TRIM's standard errors.
    assert index / index.mean() == pytest.approx(trim / trim.mean(), abs=0.12)


def test_a_trend_that_an_unread_column_could_explain_is_only_possible():
    hours = np.geomspace(2, 20, 12).round(1)
    results = run(series(np.random.default_rng(1).poisson(20 * hours)).assign(hours=hours))
    assert "{effort: hours}" in results.warnings[0]
    assert "has possibly risen" in render_report(results).headline


def test_a_curve_that_starts_above_every_year_is_pointed_out():
    collapse = run(series([44, 51, 39, 48, 42, 46, 0, 0, 0, 0, 0, 0]), models={"linear": {}})
    assert "sudden_change" in codes_of(collapse.cautions)
    assert "sudden_change" not in codes_of(patchy()[0].cautions)
