"""Unread columns judged by their values, under headers that no list of words holds."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import plan_parts, plan_study
from fishcount.core.caution import codes_of
from fishcount.methods.regression.simulate import monitoring
from fishcount.tables.advice.effects import Survey, effect_of

ROLES = {"predictor": "year", "response": "count", "site": "site"}
TREND = {"data": {"columns": ROLES}}
CLOSED = {"population": "closed"}


def warnings(method, rows, **settings):
    found = plan_study(method, rows, **settings)[3].warnings
    return [caution for caution in found if caution.level == "warning"]


def steady(seed=1, **design):
    design = {"sites": 8, "years": 16, "level": 60, "trend": 0.0, "year_sd": 0.05} | design
    rows = monitoring(seed, **design)[0].rename(columns={"predictor": "year", "response": "count"})
    return rows[["site", "year", "count"]].assign(year=lambda r: r["year"] - r["year"].min() + 2008)


def thinned(rows, share, seed=1):
    return rows.assign(count=np.random.default_rng(seed).binomial(rows["count"], share))


def drifting(rows, seed=1):
    """Whether each survey was made late in the season, as more and more were."""
    chance = np.interp(rows["year"], [rows["year"].min(), rows["year"].max()], [0.1, 0.9])
    return np.random.default_rng(seed).random(len(rows)) < chance


def test_the_test_is_that_of_least_squares_with_sites_and_years():
    rng = np.random.default_rng(1)
    site, year = rng.integers(6, size=80), rng.integers(5, size=80)
    x = rng.normal(size=(80, 1))
    y = 0.3 * x[:, 0] + site + rng.normal(size=80)
    found = effect_of(Survey(y, year, site, np.arange(5.0), x[:, :0]), x, np.arange(80))
    design = np.column_stack([x, np.eye(6)[site], np.eye(5)[year][:, 1:]])
    slopes, (left,), rank, _ = np.linalg.lstsq(design, y)
    error = np.sqrt(left / (80 - rank) * np.linalg.inv(design.T @ design)[0, 0])
    assert found.slopes[0] == pytest.approx(slopes[0])
    assert found.chance == pytest.approx(2 * stats.t.sf(abs(slopes[0]) / error, 80 - rank))


@pytest.mark.parametrize("level", [2, 60])
@pytest.mark.parametrize(("early", "late"), [("kevät", "kesä"), (4, 6)])
def test_a_drift_in_season_is_named_with_its_size(early, late, level):
    rows = steady(level=level, sites=30)
    is_late = drifting(rows)
    rows = thinned(rows, np.where(is_late, 0.5, 1)).assign(aika=np.where(is_late, late, early))
    (found,) = warnings("regression", rows, **TREND)
    assert (found.code, found.lowers_trust) == ("unread_influence", True)
    assert "`columns: {covariates: [aika]}`" in found
    true_fall = 100 * (1 - 0.5**0.8)
    assert int(re.search(r"fall of about (\d+)%", found)[1]) == pytest.approx(true_fall, abs=10)
    assert not warnings("regression", rows, data=TREND["data"] | {"ignore": ["aika"]})


def test_the_advice_about_drifting_dates_ends_the_warning():
    rows = steady(sites=30)
    is_late = drifting(rows)
    days = np.random.default_rng(2).integers(10, 28, len(rows)).astype(str)
    dates = rows["year"].astype(str) + np.where(is_late, "-06-", "-04-") + days
    rows = thinned(rows, np.where(is_late, 0.5, 1) * np.where(days > "19", 0.7, 1))
    (found,) = warnings("regression", rows.assign(pvm=dates), **TREND)
    assert "`derive: {Month: {month_of: pvm}}` and `columns: {covariates: [Month]}`" in found
    data = {"derive": {"Month": {"month_of": "pvm"}}, "columns": ROLES | {"covariates": ["Month"]}}
    assert not warnings("regression", rows.assign(pvm=dates), data=data)


def test_what_explains_the_catches_but_is_the_same_each_year_misleads_nobody():
    rows = steady()
    is_late = np.random.default_rng(1).random(len(rows)) < 0.5
    rows = thinned(rows, np.where(is_late, 0.5, 1)).assign(aika=np.where(is_late, 6, 4))
    assert not warnings("regression", rows, **TREND)


def test_other_species_that_share_the_good_years_are_no_effort():
    rng = np.random.default_rng(1)
    good = np.exp(np.linspace(0, 1.5, 30) + rng.normal(0, 0.3, 30))
    counts = {name: rng.poisson(40 * good) for name in "abcd"}
    rows = pd.DataFrame({"year": range(1990, 2020), "count": rng.poisson(9 * good), **counts})
    assert not warnings("regression", rows)


def test_an_unread_date_that_drifts():
    rows = steady()
    is_late = drifting(rows)
    dates = rows["year"].astype(str) + np.where(is_late, "-06-15", "-04-15")
    (found,) = warnings("regression", thinned(rows, 1 - is_late / 2).assign(pvm=dates), **TREND)
    assert "'pvm'" in found


@pytest.mark.parametrize("sites", [1, 8])
def test_tows_halved_in_one_year(sites):
    rows = steady(sites=sites, extra_cv=0.1)
    minutes = np.where(rows["year"] < 2016, 30, 15)
    rows = thinned(rows, minutes / 30).assign(kesto=minutes)
    (found,) = warnings("regression", rows, **TREND)
    assert "`columns: {effort: kesto}`" in found
    assert not warnings("regression", rows, data={"columns": ROLES | {"effort": "kesto"}})


@pytest.mark.parametrize(
    "setting", [lambda t: 60 - 2 * t, lambda t: 20 + 3 * t, lambda t: 6 - t // 6]
)
def test_a_setting_that_went_in_step_with_the_years(setting):
    rows = steady(year_sd=0.15)
    values = setting(rows["year"] - 2008)
    rows = thinned(rows, values / values.max() if values.max() > 6 else 0.6 ** (6 - values))
    (found,) = warnings("regression", rows.assign(asetus=values), **TREND)
    assert ("asetus" in found, found.lowers_trust) == (True, True)
    others = {
        "vuosi": rows["year"] - 1,
        "kausi": rows["year"] - 2000,
        "sivu": rows["year"] // 6 - 333,
    }
    assert not warnings("regression", rows.assign(**others), **TREND)


def test_other_methods_are_guarded_alike():
    rows = steady()
    is_late = drifting(rows)
    rows = thinned(rows, 1 - is_late / 2).assign(kk=np.where(is_late, 9, 6))
    (found,) = warnings("encounter", rows.rename(columns={"site": "segment"}))
    assert "`columns: {month: kk}`" in found
    passes = rows.assign(pass1=rows["count"], pass2=rows["count"] // 3).drop(columns="count")
    assert "unread_influence" in codes_of(warnings("removal", passes))
    fish = rows.loc[rows.index.repeat(rows.pop("count") // 3)]
    data = {"layout": "catch_list", "columns": {"predictor": "year", "site": "site"}}
    assert "unread_influence" in codes_of(warnings("regression", fish, data=data))


def test_two_streams_counted_on_alternate_days():
    day = np.arange(250, 310, 4)
    stream = np.resize(["Iso", "Pieni"], len(day))
    count = 900 * stats.norm.pdf(day, 280, 12) * 30 * np.where(stream == "Iso", 1, 0.2)
    noisy = np.random.default_rng(1).poisson(count)
    rows = pd.DataFrame({"year": 2020, "day_of_year": day, "count": noisy, "joki": stream})
    (found,) = warnings("spawner_counts", rows)
    assert "`by: [joki]`" in found


def test_sites_in_two_lakes_that_part_ways():
    rising, falling = steady(1, trend=0.08, sites=4), steady(2, trend=-0.08, sites=4)
    rows = pd.concat([rising.assign(jezero="Velké"), falling.assign(jezero="Malé")])
    rows["site"] = rows["jezero"] + rows["site"]
    (found,) = warnings("regression", rows, **TREND)
    assert (found.code, "`by: [jezero]`" in found) == ("unread_group", True)


def captures(lakes=("A", "B", "C"), apart=False):
    """Three samples from each lake of 200 fish, on the same days or on days of its own."""
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {"occasion": len(lakes) * sample + place * apart + 1, "tag": f"{lake}{fish}", "vesi": lake}
        for place, lake in enumerate(lakes)
        for sample in range(3)
        for fish in rng.choice(200, 40, replace=False)
    )


def test_marks_that_never_cross_in_each_layout():
    rows = captures(apart=True).sort_values("occasion")
    clips = rows.assign(recaptured=rows["tag"].duplicated().astype(int)).drop(columns="tag")
    samples = clips.groupby(["occasion", "vesi"])["recaptured"].agg(caught="size", recaptured="sum")
    seen = pd.crosstab([rows["tag"], rows["vesi"]], rows["occasion"]).astype(str)
    histories = seen.agg("".join, axis=1).rename("history").reset_index().drop(columns="tag")
    listed = {"layout": "catch_list"}
    for table, data in [
        *((captures(), {}), (captures(), listed), (clips, listed)),
        *((samples.reset_index(), {}), (histories, {})),
    ]:
        found = warnings("mark_recapture", table, data=data, **CLOSED)
        assert [c.lowers_trust for c in found if "`by: [vesi]`" in c] == [True]


def test_the_sexes_are_one_population():
    assert not warnings("mark_recapture", captures("MF"), **CLOSED)


def test_a_tag_in_two_parts_but_not_in_two_years():
    rows = captures("AB").assign(tag=lambda rows: rows["tag"].str[1:])
    shared = len(set.intersection(*rows.groupby("vesi")["tag"].agg(set)))
    parts = plan_parts("mark_recapture", rows, by="vesi", **CLOSED)[1]
    assert parts["A"].ledger.warnings[0].startswith(f"{shared} tags")
    years = rows.assign(vesi=rows["vesi"].map({"A": 2020, "B": 2021}))
    assert not plan_parts("mark_recapture", years, by="vesi", **CLOSED)[1]["2020"].ledger.warnings
