"""Estimates against simulated truth, and what the report says of them."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import stanli
from scipy import stats

from fishcount.api import analyse, render_report
from fishcount.core.caution import codes_of
from fishcount.methods.passage import simulate
from fishcount.methods.passage.simulate import LAST_YEAR
from fishcount.resources import STAN

QUICK = {"chains": 2, "draws": 1000}


def run(seed=1, days=30, **options):
    return simulate.daily_run(np.random.default_rng(seed), days=days, **options).astype(float)


def holds(row, truth):
    return row["q2.5"] <= truth <= row["q97.5"]


@cache
def three_years():
    """A whole year, one with a gap, and one that stops near its peak."""
    truth = [run(seed) for seed in (1, 2, 3)]
    seen = [fish.copy() for fish in truth]
    seen[1][10:13] = seen[2][14:] = np.nan
    table = simulate.weir_table(seen)
    return truth, seen, analyse("passage", table, escapement_goal=20_000, sampler=QUICK)


def test_a_whole_count_is_the_total_exactly_and_gives_its_own_timing():
    (fish, *_), _, results = three_years()
    total = results.estimate("total", "", 2022)
    assert total["q2.5"] == total["q97.5"] == fish.sum()
    assert results.estimate("passage", "2022-06-20", 2022)["median"] == fish[10]
    half = np.searchsorted(fish.cumsum(), fish.sum() / 2) + 161  # 10 June
    assert results.estimate("timing", "50%", 2022)["median"] == half


def test_a_gap_and_a_missing_tail_are_filled_in():
    truth, seen, results = three_years()
    for year, fish, counts in zip((2023, 2024), truth[1:], seen[1:], strict=True):
        total, missed = (results.estimate(name, "", year) for name in ("total", "missed"))
        assert results.estimate("counted", "", year)["median"] == np.nansum(counts)
        assert total["median"] == missed["median"] + np.nansum(counts)
        assert holds(total, fish.sum())
        assert total["median"] == pytest.approx(fish.sum(), rel=0.25)


def test_a_season_under_way_says_so_and_gives_the_chance_of_its_goal():
    results = three_years()[2]
    short = results.estimate("below_goal", "", LAST_YEAR)["mean"]
    assert short == results.estimate("status", "below", LAST_YEAR)["mean"] < 0.5  # 30,000 passed
    assert results.estimate("total", "", LAST_YEAR)["note"].startswith("An in-season")
    headline = render_report(results).headline
    assert headline.startswith("Projected status")
    assert "In-season estimate" in headline


def test_a_towers_counts_are_expanded_with_more_doubt_than_chance_alone():
    fish = run()
    count = np.random.default_rng(1).binomial(fish.astype(int), 1 / 6)
    results = analyse("passage", simulate.weir_table([count]), share_counted="1/6", sampler=QUICK)
    total = results.estimate("total", "", LAST_YEAR)
    assert total["median"] == pytest.approx(6 * count.sum(), rel=0.03)
    assert total["sd"] > 2 * np.sqrt(5 * fish.sum())


@pytest.mark.parametrize(
    ("season", "code"), [(None, "open_end"), (["06-10", "07-09"], "no_other_years")]
)
def test_a_lone_year_that_stops_at_its_peak_is_not_trusted(season, code):
    results = analyse("passage", simulate.weir_table([run()[:13]]), season=season, sampler=QUICK)
    assert code in codes_of(results.cautions)
    assert not results.is_trusted


def test_flow_explains_a_traps_efficiency_in_weeks_with_no_trial():
    rng, fish = np.random.default_rng(1), run(days=16, fish=100_000).astype(int)
    table = simulate.trap(rng, fish, marked=2000, every=2, drift=0.05, flow_effect=-0.5)
    columns = {"capture_covariates": ["flow"]}
    results = analyse("passage", table, data={"columns": columns}, sampler=QUICK)
    assert holds(results.estimate("capture_effect", "flow"), -0.05 * table["flow"].std())
    assert results.estimate("total")["median"] == pytest.approx(fish.sum(), rel=0.1)
    assert "capture_effects" in render_report(results).figures


def test_recaptures_in_later_periods_measure_the_efficiency_of_those_periods():
    """Every marked fish takes a period to arrive, and efficiency trebles halfway."""
    efficiency = np.repeat([0.1, 0.3], 5)
    later = np.r_[2000 * efficiency[1:], 0].round()
    table = pd.DataFrame({"period": range(10), "count": 5000 * efficiency, "now": 0, "next": later})
    columns = {"recaptured": ["now", "next"]}
    table["marked"] = [2000] * 9 + [0]
    results = analyse("passage", table, data={"columns": columns}, sampler=QUICK)
    found = [results.estimate("efficiency", str(period))["median"] for period in (4, 5)]
    assert found == pytest.approx([0.1, 0.3], rel=0.12)
    assert results.estimate("total")["median"] == pytest.approx(50_000, rel=0.08)


def test_an_odd_trial_does_not_carry_the_total_and_a_year_with_no_trial_inherits():
    weeks = {"period": range(1, 7), "count": [100, 2000, 5000, 4000, 1500, 100]}
    tried = pd.DataFrame(
        weeks | {"year": 2023, "marked": 800, "recaptured": [78, 85, 2, 74, 83, 80]}
    )
    table = pd.concat([tried, tried.assign(year=2024, marked=0, recaptured=0)])
    results = analyse("passage", table, sampler=QUICK)
    first, second = (results.estimate("total", "", year) for year in (2023, 2024))
    assert first["median"] == pytest.approx(127_000, rel=0.1)
    assert results.estimate("total", "", 2023, "all_trials")["median"] > 2 * first["median"]
    assert holds(second, 127_000)
    assert second["q97.5"] > 2 * first["q97.5"]
    assert {"odd_trial", "no_trials"} <= codes_of(results.cautions)


@pytest.mark.parametrize("size", [1, 5])
def test_the_samplers_units_are_exact_for_normal_data(size):
    """With normal data of the stated precision, z must be standard normal."""
    program = f"""
        functions {{ {(STAN / "functions/passage/pulses.stan").read_text()} }}
        data {{ int T; vector[T] y; vector[T] w; }}
        parameters {{ vector[T] z; }}
        model {{
          vector[T] pivot = ar1_pivots(0.7, 0.8, w);
          vector[T] x = ar1_from_standard(z, 0.7, 0.8, y, w, pivot);
          target += -0.5 * sum(log(pivot));
          target += ar1_lpdf(x | 0.7, 0.8) + normal_lpdf(y | x, inv_sqrt(w));
        }}"""
    y, w, z = np.random.default_rng(1).uniform(0.1, 3, (3, size))
    model = stanli.Model(stan_code=program, data={"T": size, "y": y, "w": w})
    covariance = 0.7**2 * 0.8 ** abs(np.arange(size)[:, None] - np.arange(size)) + np.diag(1 / w)
    expected = stats.multivariate_normal(cov=covariance).logpdf(y) + stats.norm.logpdf(z).sum()
    assert model.log_prob_grad(z)[0] == pytest.approx(expected)
