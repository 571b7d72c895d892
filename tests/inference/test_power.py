import numpy as np
import pytest
from scipy import stats

from fishcount.inference.power import Variation, decline_power, outlook, slope_power


def test_schwarz_published_figure():
    power = slope_power(Variation(0.0, 1.164912), 0.18920712, years=5, sites=20)
    assert power == pytest.approx(0.6234, abs=5e-5)


def test_independent_years_follow_the_textbook_variance():
    error = np.sqrt((0.2**2 + 0.5**2 / 8) / 82.5)
    shifted, critical = stats.nct(8, -np.log(0.7) / 9 / error), stats.t.ppf(0.975, 8)
    expected = shifted.sf(critical) + shifted.cdf(-critical)
    assert decline_power(Variation(0.2, 0.5), 0.3, 10, 8) == pytest.approx(expected)


@pytest.mark.parametrize(("years", "decline"), [(5, 0.5), (10, 0.3), (20, 0.3)])
def test_simulated_counts_are_noticed_as_often_as_stated(years, decline):
    rng, year = np.random.default_rng(1), np.arange(years)
    level = 10 * (1 - decline) ** (year / (years - 1)) * rng.lognormal(0, 0.1, (4000, years))
    counts = rng.poisson(rng.gamma(4, level[..., None] / 4, (4000, years, 12)))
    noticed = stats.linregress(year, np.log(counts.mean(axis=2)), axis=1).pvalue < 0.05
    variation = Variation(0.1, 0.5, counting_sd=10**-0.5)
    assert decline_power(variation, decline, years, 12) == pytest.approx(noticed.mean(), abs=0.03)


@pytest.mark.parametrize("link", ["log", "identity", "logit"])
def test_no_decline_is_noticed_at_the_rate_of_false_alarms(link):
    variation = Variation(0.2, 0.3, 0.5, 0.1, link, level=0.4)
    assert decline_power(variation, 0, 10, 5) == pytest.approx(0.05)


def test_years_that_carry_over_hide_a_decline():
    independent, carried = decline_power(Variation(0.2, 0.3, [0, 0.6]), 0.3, 20, 10)
    assert carried < independent - 0.2


def test_a_certain_detection_is_one():
    assert decline_power(Variation(1e-4, 1e-4), 0.5, 20, 100) == pytest.approx(1)


@pytest.mark.parametrize(("sites", "efforts"), [(1, {0.5, 1, 2}), (7, {4, 7, 14})])
def test_the_table_halves_and_doubles_the_effort(sites, efforts):
    rows = outlook(Variation(np.linspace(0.1, 0.3, 4000), 0.4), sites)["rows"]
    assert len(rows) == 54
    assert {row["decline"] for row in rows} == {0.1, 0.3, 0.5, -0.1, -0.3, -0.5}
    assert list(rows[0]) == ["years", "sites", "decline", "power"]
    assert {row["sites"] for row in rows} == efforts
