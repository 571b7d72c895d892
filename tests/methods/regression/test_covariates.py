"""Standardised indices and random sites, against least squares, glmmTMB and simulated truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, plan_study, render_report
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.methods.regression.fit.fitting import covariates_of
from fishcount.methods.regression.simulate import NET_SETS, monitoring, net_sets

SITES = {"predictor": "year", "response": "count", "site": "site"}
QUICK = {"models": {"m": {}}, "sampler": {"chains": 2, "draws": 600}}
YEAR = np.arange(12)


def options(*headers):
    return {"data": {"columns": SITES | {"covariates": list(headers)}}}


def survey(**columns):
    """A steady stock at six sites. Each column is by year, or by site and year."""
    rows = monitoring(sites=6, years=12, trend=0, year_sd=0.05, added=columns.pop("added", 0))[0]
    return rows.assign(**{h: np.broadcast_to(v, (6, 12)).ravel() for h, v in columns.items()})


@cache
def nets():
    rows = net_sets(rows=1200)[0]
    return rows, analyse("regression", rows, **NET_SETS, **QUICK)


def test_effects_agree_with_glmmtmb():
    """Its estimates and errors are from `python -m benchmarks.standardising`."""
    rows, results = nets()

    def effect(group):
        return results.estimate("covariate_effect", group)["mean"]

    found = [effect(f"month={month}") - effect("month=4") for month in (5, 6, 7)]
    found.append(effect("temperature") / rows["temperature"].std())
    estimates, errors = np.array([[-0.2718, -0.6168, -0.8067, 0.052], [0.077, 0.085, 0.107, 0.009]])
    assert (found - estimates) / errors == pytest.approx(0, abs=0.3)
    assert results.estimate("trend")["median"] == pytest.approx(-0.0612, abs=0.0113 / 2)


def test_the_raw_trend_is_the_standardised_one_plus_what_the_covariates_added():
    rows, results = nets()
    added = results.estimates.query("quantity == 'influence'").set_index("group")["mean"]
    raw = (rows["catch"] / rows["hours"]).groupby(rows["year"]).mean()
    assert results.estimate("raw_index", "2012")["mean"] == pytest.approx(raw[2012])
    expected = results.estimate("trend")["mean"] + added.sum()
    assert results.estimate("raw_trend")["mean"] == pytest.approx(expected, abs=0.015)
    assert added["month"] == pytest.approx(-0.3 * 1.5 / 11, abs=0.01)
    index = results.estimates.query("model == 'average' and quantity == 'index'")["mean"]
    assert index.mean() == pytest.approx(raw.mean(), rel=0.1)
    assert "Changes in month move them most" in render_report(results).html
    assert not results.warnings


def test_lines_and_small_factors_equal_least_squares_and_a_needless_model_gets_no_weight():
    rng = np.random.default_rng(1)
    x, depth, is_night = rng.normal(size=200), rng.normal(500, 40, 200), rng.random(200) < 0.3
    y = 1e6 * (x + 0.02 * depth + is_night + rng.normal(size=200))
    rows = pd.DataFrame({"predictor": x, "response": y, "depth": depth})
    results = analyse(
        "regression",
        rows.assign(light=np.where(is_night, "night", "day")),
        data={"columns": {"covariates": ["depth", "light"]}},
        models={
            "all": {"family": "gaussian"},
            "some": {"family": "gaussian", "covariates": "light"},
        },
    )
    design = np.c_[np.ones(200), x, (depth - depth.mean()) / depth.std(ddof=1), is_night]
    exact, squares = np.linalg.lstsq(design, y)[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 196)
    slope, day, night = (
        results.estimate("covariate_effect", group)
        for group in ("depth", "light=day", "light=night")
    )
    assert slope["mean"] == pytest.approx(exact[2], abs=0.15 * errors[2])
    assert slope["sd"] == pytest.approx(errors[2], rel=0.08)
    assert night["mean"] - day["mean"] == pytest.approx(exact[3], abs=0.15 * errors[3])
    assert results.comparison.set_index("model")["weight"]["all"] > 0.99


def test_a_boat_that_changed_once_is_named_and_the_interval_holds_both_stories():
    rows = survey(boat=np.where(YEAR < 6, "Tern", "Skua"), added=0.7 * (YEAR >= 6))
    results = analyse("regression", rows, **options("boat"), **QUICK)
    trend = results.estimate("trend")
    assert trend["q2.5"] < 0 < 0.7 / 11 < trend["q97.5"]
    assert "'boat' changed in 2016" in results.warnings[0]
    assert not results.is_trusted


@pytest.mark.parametrize(
    ("values", "is_confounded"),
    [
        (np.array(list("AAAABBBBCCCC")), True),
        (100.0 + 5 * YEAR, True),
        (np.where(YEAR + np.arange(6)[:, None] < 8, "A", "B"), False),
        (np.where(YEAR % 2, "A", "B"), False),
        (np.random.default_rng(1).normal(size=12), False),
    ],
    ids=["three boats in turn", "a steady drift", "a gradual change", "by turns", "yearly flow"],
)
def test_only_changes_that_nothing_else_can_measure_are_confounded(values, is_confounded):
    spec = plan_study("regression", survey(x=values), **options("x"))[2].fits[0]
    assert bool(covariates_of(spec).shifts) == is_confounded


def test_what_a_site_always_has_leaves_the_index_as_it_was():
    rows = survey(altitude=np.array([[10.0], [40], [90], [200], [350], [600]]))
    results = analyse("regression", rows, **options("altitude"), **QUICK)
    last = results.estimate("index", "2021")
    assert last["median"] == pytest.approx(rows.query("year == 2021")["count"].mean(), rel=0.2)
    assert last["q97.5"] < 2 * last["q2.5"]
    assert "covariate_of_sites" in codes_of(results.cautions)


def test_a_line_through_a_hump_that_moves_the_trend_is_warned_of():
    rng, year = np.random.default_rng(1), np.repeat(YEAR, 30)
    depth = rng.normal(20, 1 + 0.5 * year)
    rows = pd.DataFrame({"year": 2010 + year, "site": "A", "depth": depth})
    rows["count"] = rng.poisson(rng.gamma(8, 4 * np.exp(-0.02 * (depth - 20) ** 2)))
    results = analyse("regression", rows, **options("depth"), **QUICK)
    assert "{depth: curve}" in " ".join(results.warnings)


def test_codes_strays_and_constants_are_pointed_out():
    depth = np.where(np.arange(72) == 9, -99, 5 + np.arange(72) % 17).reshape(6, 12)
    rows = survey(Zone=np.arange(72).reshape(6, 12) % 5, depth=depth, net="gill")
    _, _, plan, ledger = plan_study("regression", rows, **options("Zone", "depth", "net"))
    assert {"codes_as_line", "unusual_covariate"} <= codes_of(ledger.warnings)
    assert plan.fits[0].coords["column"] == ["Zone", "depth"]
    with pytest.raises(FishcountError, match="is the response"):
        plan_study("regression", rows, **options("count"))


def test_a_catch_list_carries_its_covariates_to_the_empty_sets():
    sets = survey(boat=np.where(YEAR % 2, "A", "B")).drop(columns="count")
    fish = sets.iloc[np.repeat(np.arange(0, 72, 3), 2)][["site", "year"]].assign(species="trout")
    data = {
        "layout": "catch_list",
        "join": {"files": "sets", "key": ["site", "year"], "events": True},
    }
    data["columns"] = {"predictor": "year", "covariates": ["boat"]}
    rows = plan_study("regression", {"fish": fish, "sets": sets}, data=data)[1]["observations"]
    assert rows.groupby("covariates:boat")["response"].agg(["size", "sum"]).values.tolist() == [
        [36, 24],
        [36, 24],
    ]


@pytest.mark.parametrize("samples", [1, 3])
def test_new_sites_each_year_are_a_random_sample(samples):
    rng, site = np.random.default_rng(3), np.repeat(np.arange(80), samples)
    mean = np.exp(4 - 0.15 * (site // 8) + rng.normal(0, 0.5, 80)[site])
    counts = rng.poisson(rng.gamma(20, mean / 20))
    rows = pd.DataFrame({"year": 2010 + site // 8, "site": site, "count": counts})
    results = analyse("regression", rows, data={"columns": SITES}, **QUICK)
    slope = np.polyfit(rows["year"], np.log(counts), 1)[0]
    assert results.estimate("trend")["median"] == pytest.approx(slope, abs=0.02)
    index = results.estimates.query("model == 'average' and quantity == 'index'")["mean"]
    assert index.mean() == pytest.approx(counts.mean(), rel=0.08)
    assert "random_sites" in codes_of(results.cautions)
    if samples > 1:
        assert results.estimate("site_sd")["median"] == pytest.approx(0.5, abs=0.1)
