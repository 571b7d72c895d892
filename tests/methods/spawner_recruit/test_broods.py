"""The curve from spawners and recruits, against least squares and published results."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishcount.api import analyse, fit_plan, plan_study
from fishcount.methods.spawner_recruit.compare.experience import find_shift
from fishcount.pipeline.jobs.render import render_report
from fishcount.report.numbers import chance, point
from support import CASES, needs_cases

RICKER = {"ricker": {"recruitment": "ricker", "errors": "iid"}}


def pairs(count=40, low=500, high=9000, sd=0.4, slope=1 / 5000, seed=1):
    rng = np.random.default_rng(seed)
    spawners = rng.uniform(low, high, count)
    recruits = 5 * spawners * np.exp(-slope * spawners + rng.normal(0, sd, count))
    years = 1980 + np.arange(count)
    return pd.DataFrame({"year": years, "escapement": spawners, "recruits": recruits})


def run(table, **settings):
    return analyse("spawner_recruit", table, models=RICKER, **settings)


def test_the_flat_prior_gives_least_squares():
    table = pairs()
    line = stats.linregress(table["escapement"], np.log(table["recruits"] / table["escapement"]))
    results = run(table, escapement_goal=3100)
    alpha, capacity = (results.estimate(name) for name in ("productivity", "capacity"))
    reach = stats.t.ppf(0.975, 38) * line.intercept_stderr
    limits = np.log([alpha["q2.5"], alpha["median"], alpha["q97.5"]])
    assert limits == pytest.approx(line.intercept + reach * np.array([-1, 0, 1]), abs=0.03)
    assert capacity["median"] == pytest.approx(np.exp(line.intercept - 1) / -line.slope, rel=0.02)
    assert not results.warnings
    assert "run" not in set(results.estimates["quantity"])
    report = render_report(results)
    assert report.headline.startswith("The long-run yield is greatest at about")
    assert "At the goal of 3,100" in report.html


def test_each_brood_is_scored_given_all_the_others():
    table = pairs(20).drop([4, 11, 12])
    study, _, plan, _ = plan_study("spawner_recruit", table, models={"m": {}})
    (fit,) = fit_plan(study, plan).values()
    alpha, scale, variance, phi = (
        fit.flat(name)[0].item()
        for name in ("productivity", "half_saturation", "process_variance", "phi")
    )
    spawners, years = table["escapement"].to_numpy(), table["year"].to_numpy()
    w = np.log(table["recruits"].to_numpy() * (1 + spawners / scale) / (alpha * spawners))
    covariance = variance / (1 - phi**2) * phi ** np.abs(years - years[:, None])
    density = stats.multivariate_normal.logpdf
    others = [density(w[keep], cov=covariance[keep][:, keep]) for keep in ~np.eye(17, dtype=bool)]
    expected = density(w, cov=covariance) - np.array(others)
    assert fit.log_likelihood[0, 0] == pytest.approx(expected, abs=1e-4)


def test_reweighting_foresees_a_refit_under_the_other_prior():
    table = pairs(25, high=5000, sd=0.55)
    flat = run(table)
    refitted = run(table, priors={"density_dependence": "half_normal"})
    foreseen = flat.analyses["all"].details["other_priors"][0]["median"]
    before, after = (results.estimate("s_msy_corrected")["median"] for results in (flat, refitted))
    assert after > 1.12 * before
    assert foreseen == pytest.approx(after, rel=0.06)
    assert "depend on the prior" in render_report(flat).html


def test_the_unit_changes_nothing_but_the_scale():
    table = pairs()
    millions = table.assign(**table[["escapement", "recruits"]] / 1e6)
    one, other = (run(rows).estimate("s_msy")["median"] for rows in (table, millions))
    assert other * 1e6 == pytest.approx(one, rel=0.02)


def test_recruits_in_another_unit_give_a_curve_but_no_yield():
    table = pairs()
    results = run(table.assign(recruits=1000 * table["recruits"]))
    assert results.estimate("productivity")["median"] == pytest.approx(5000, rel=0.2)
    assert results.estimate("s_msy") is None
    assert results.cautions[0].code == "units_differ"
    assert "no yield" in render_report(results).headline


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pairs(low=3000, high=5000), "too little to show the curve's shape"),
        (pairs(slope=0), "do not show where yield peaks"),
        (pairs().assign(recruits=lambda t: t["recruits"] / 10), "cannot replace itself"),
        (
            pairs().assign(recruits=lambda t: t["recruits"] / np.where(t["year"] < 2010, 1, 5)),
            "from the 2010 brood on.*failed to replace|failed to replace.*from the 2010 brood on",
        ),
    ],
)
def test_what_the_data_cannot_support_is_said_at_the_top(table, words):
    results = run(table)
    top = " ".join([*results.warnings, render_report(results).headline])
    assert pd.Series([top]).str.contains(words).item()


def test_independent_luck_is_seldom_called_a_shift():
    rng = np.random.default_rng(1)
    spawners = pd.Series(rng.uniform(1, 5, 30))
    assert sum(bool(find_shift(pd.Series(rng.normal(size=30)), spawners)) for _ in range(100)) <= 5


@needs_cases
def test_coghills_yield_profile_is_the_published_one():
    table = pd.read_csv(CASES / "coghill-lake" / "Coghill_Sock.csv")
    results = run(table, data={"columns": {"escapement": "spawn", "recruits": "recruit"}})
    profile = results.table("yield_profile").set_index(["model", "escapement"])
    chances = profile.loc[("average", 75_000), ["chance_80", "chance_90"]]
    assert chances.tolist() == pytest.approx([0.90, 0.64], abs=0.05)


def test_recruits_listed_by_their_own_year_are_moved_back_to_their_parents():
    table = pairs(20)
    late = table[["year", "recruits"]].assign(year=table["year"] + 3)
    listed = table.drop(columns="recruits").merge(late, how="outer").drop(index=8)

    def planned(**keys):
        return plan_study("spawner_recruit", listed, age_at_return=3, **keys)

    broods = planned(recruits_by="return_year")[1]["broods"]
    assert broods.to_dict("list") == table.drop(index=[5, 8]).to_dict("list")
    assert [warning.code for warning in planned()[3].warnings] == ["recruits_year_unknown"]
    assert not planned(recruits_by="brood_year")[3].warnings


def test_curves_that_disagree_are_each_named_with_the_ends_of_a_goal():
    results = analyse("spawner_recruit", pairs(), escapement_goal=[1500, 4000])
    headline = render_report(results).headline
    for model, name in (("ricker", "Ricker"), ("beverton_holt", "Beverton-Holt")):
        peak = point(results.estimate("s_msy_corrected", model=model))
        assert f"{peak} spawners on the {name} curve" in headline
    profile = results.table("yield_profile").query("model == 'average'").set_index("escapement")
    low, high = (chance(profile["chance_80"][end]) for end in (1500, 4000))
    assert f"{low} at its lower end and {high} at its upper" in headline
