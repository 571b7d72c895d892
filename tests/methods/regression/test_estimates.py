import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from fishcount.api import analyse
from fishcount.core.caution import codes_of
from fishcount.methods.regression.compare.checks import RUNS
from fishcount.methods.regression.fit.families import Response
from fishcount.methods.regression.simulate import counts, line, simulate, successes
from fishcount.pipeline.jobs.render import render_report
from support import CASES, needs_cases

ETA = np.array([-1.0, 0.5, 2.5])
REFERENCES = {
    "gaussian": stats.norm(ETA, 0.6),
    "lognormal": stats.lognorm(0.6, scale=np.exp(ETA)),
    "poisson": stats.poisson(np.exp(ETA)),
    "negative_binomial": stats.nbinom(0.6, 0.6 / (0.6 + np.exp(ETA))),
    "binomial": stats.binom(12, special.expit(ETA)),
}


def run(rows, **models):
    options = {
        name: {"family": family, "degree": degree} for name, (family, degree) in models.items()
    }
    return analyse("regression", rows, models=options)


@pytest.mark.parametrize(("family", "reference"), REFERENCES.items())
def test_families_agree_with_scipy(family, reference):
    response, y = Response(family, ETA, 0.6, 12), np.array([1.0, 3, 12])
    expected = reference.logpdf(y) if hasattr(reference, "logpdf") else reference.logpmf(y)
    assert response.log_likelihood(y) == pytest.approx(expected)
    assert response.mean() * (12 if family == "binomial" else 1) == pytest.approx(reference.mean())
    many = Response(family, np.tile(ETA, (100_000, 1)), 0.6, 12)
    drawn = many.draw(np.random.default_rng(1))
    assert drawn.mean(axis=0) == pytest.approx(reference.mean(), rel=0.03)
    assert many.residual(drawn).std(axis=0) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("simulator", "family", "degree"),
    [(line, "gaussian", 1), (counts, "poisson", 3), (successes, "binomial", 2)],
)
def test_the_three_simulations_are_recovered(simulator, family, degree):
    rows, truth = simulator()
    results = run(rows, true=(family, degree), simpler=(family, degree - 1))
    assert results.diagnostics["ok"].all()
    assert results.comparison["model"][0] == "true"
    for cell, value in truth.items():
        row = results.estimate(*cell, model="true")
        assert abs(row["mean"] - value) < 3 * row["sd"], cell


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_line_equals_least_squares_in_any_unit(unit):
    x = np.arange(60.0)
    rows, _ = simulate(x, Response("gaussian", (500 - 0.1 * x) * unit, 3 * unit))
    results, exact = run(rows, m=("gaussian", 1)), stats.linregress(x, rows["response"])
    slope = results.estimate("coefficient", "1")
    assert slope["mean"] / x.std(ddof=1) == pytest.approx(exact.slope, abs=0.1 * exact.stderr)
    assert slope["sd"] / x.std(ddof=1) / exact.stderr == pytest.approx(1, abs=0.08)
    assert results.estimate("change")["mean"] == pytest.approx(slope["mean"] * 59 / x.std(ddof=1))
    decline = stats.t.cdf(-exact.slope / exact.stderr, 58)
    assert results.estimate("decline")["mean"] == pytest.approx(decline, abs=0.01)


def test_densities_are_compared_on_the_scale_of_the_response():
    x = np.arange(80)
    for true, linear, sigma in [("lognormal", 8 + x / 40, 0.5), ("gaussian", 1e3 + 50 * x, 200)]:
        rows, _ = simulate(x, Response(true, linear, sigma))
        results = run(rows, gaussian=("gaussian", 1), lognormal=("lognormal", 1))
        assert results.comparison["model"][0] == true
        assert results.estimate("coefficient", "1") is None


def test_overdispersion_is_recovered_and_warned_of():
    x = np.arange(100)
    rows, _ = simulate(x, Response("negative_binomial", 4 - x / 100, 3.0))
    results = run(rows, plain=("poisson", 1), wide=("negative_binomial", 1))
    dispersion = results.estimate("dispersion", model="wide")
    assert dispersion["q2.5"] < 3 < dispersion["q97.5"]
    assert not results.warnings
    assert "Try `family: negative_binomial`" in run(rows, plain=("poisson", 1)).warnings[0]


def test_a_hopeless_poisson_on_millions_of_fish_gets_no_weight():
    rows, _ = simulate(np.arange(30), Response("negative_binomial", np.full(30, 16.0), 1.0))
    results = run(rows, plain=("poisson", 3), wide=("negative_binomial", 1))
    plain = results.rows["comparison"][1]
    assert (plain["model"], plain["reliable"]) == ("plain", False)
    assert plain["weight"] == pytest.approx(0)


def test_the_wrong_shape_is_warned_of():
    x = np.arange(40)
    rows, _ = simulate(x, Response("gaussian", np.sin(x / 4), 0.3))
    assert "in runs" in run(rows, m=("gaussian", 1)).warnings[0]


def test_all_zeros_give_a_warning_and_no_trend():
    results = analyse("regression", pd.DataFrame({"predictor": range(12), "response": 0}))
    assert "too_few_fish" in codes_of(results.cautions)
    assert "Too few" in render_report(results).headline


def test_a_model_without_a_trend_claims_none():
    headline = render_report(run(line()[0], flat=("gaussian", 0))).headline
    assert "No trend was fitted" in headline


def test_long_series_keep_their_ends_and_a_bounded_size():
    x = np.arange(3000) / 8
    results = run(simulate(x, Response("poisson", 3 - x / 400))[0], m=("poisson", 1))
    fitted = results.estimates.query("model == 'm' and quantity == 'fitted'")["group"].tolist()
    assert (len(fitted), fitted[0], fitted[-1]) == (200, "0", "374.875")
    assert "a random 1,000 rows" in render_report(results).html


def test_report_with_hostile_names():
    rows = successes()[0].set_axis(["$x_1$", "<script>", "n"], axis="columns")
    columns = {"predictor": "$x_1$", "response": "<script>", "trials": "n"}
    report = render_report(analyse("regression", rows, data={"columns": columns}))
    assert report.headline.startswith("The ratio <script> / n is very likely lower at high $x_1$")
    assert "<script>" not in report.html
    assert "$x_1$" in report.figures["curve"]


@needs_cases
def test_falcon_counts_prefer_the_cubic():
    falcons = pd.read_csv(CASES / "falcon-pairs/falcons.txt", sep=" ")
    rows = falcons.rename(columns={"Year": "predictor", "Pairs": "response"})
    cubic, linear = run(rows, linear=("poisson", 1), cubic=("poisson", 3)).rows["comparison"]
    assert cubic["model"] == "cubic"
    assert -linear["elpd_diff"] > 2 * linear["se_diff"]


def warnings_of(response):
    rows = pd.DataFrame({"predictor": range(len(response)), "response": response})
    return analyse("regression", rows).cautions


def test_a_curve_that_takes_a_positive_response_below_zero_is_warned_of():
    assert "curve_below_zero" in codes_of(
        warnings_of([500.5, 300, 190, 80, 52, 30, 11, 8, 4, 2, 1.5, 0.7])
    )


def test_whole_measurements_taken_for_counts_are_warned_of():
    warnings = warnings_of([512, 509, 510, 506, 507, 503, 504, 500, 501, 497, 498, 494])
    assert "`family: gaussian`" in " ".join(warnings)
    assert RUNS not in " ".join(warnings)
