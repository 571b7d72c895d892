"""Covariates on density and on capture: reading them, their likelihood, and their hand-off."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, logit, logsumexp

from fishcount.api import fit_plan, plan_study
from fishcount.core.files import digest
from fishcount.errors import FishcountError
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.simulate import river, simulate

BOTH = {"covariates": ["cover"], "capture_covariates": ["conductivity"]}
ONE_MODEL = {"models": {"m": {}}, "sampler": {"chains": 2, "draws": 500}}


def by_pass(wide):
    rows = wide.melt([c for c in wide if not c.startswith("pass")], var_name="pass")
    rows = rows.rename(columns={"value": "count"}).dropna(subset="count")
    return rows.assign(**{"pass": rows["pass"].str[-1].astype(int)})


def planned(table, columns=BOTH, **settings):
    return plan_study("removal", table, data={"columns": columns}, **ONE_MODEL | settings)


def fingerprints(table, columns=BOTH):
    return {spec.id: digest(asdict(spec)) for spec in planned(table, columns)[2].fits}


def test_a_row_per_pass_gives_the_same_fit_with_covariates_written_once():
    wide = river(9)[0]
    long = by_pass(wide)
    long.loc[long["pass"] > 1, ["cover", "conductivity"]] = np.nan
    assert fingerprints(long) == fingerprints(wide)


def test_capture_covariates_follow_their_passes_across_a_gap():
    long = pd.DataFrame({"site": list("AABB"), "pass": [1, 3, 1, 2], "count": [9, 3, 8, 2]})
    long["crew"] = ["Ann", "Bo", "Cy", "Di"]
    sites = planned(long, {"capture_covariates": ["crew"]})[1]["sites"]
    assert list(Survey(sites).pass_rows["capture_covariates:crew"]) == ["Ann", "Bo", "Cy", "Di"]


@pytest.mark.parametrize("header", ["cover", "conductivity"])
def test_a_missing_covariate_is_named_unless_the_site_was_not_visited(header):
    table = river(9)[0]
    table.loc[2, header] = np.nan
    with pytest.raises(FishcountError, match=f"line 4, column '{header}'"):
        planned(table)
    table.loc[2, ["pass1", "pass2", "pass3"]] = np.nan
    assert len(planned(table)[1]["sites"]) == 8


def test_a_site_is_scored_as_its_catches_are_defined():
    """Against brute force, with every option: both kinds of covariate, a fall, and an index."""
    survey, _ = simulate(14, passes=(3, 3, 2), index_slope=100, later_pass_ratio=0.8)
    rng = np.random.default_rng(1)
    long = by_pass(survey.assign(cover=rng.normal(size=14)))
    long["conductivity"] = rng.normal(size=len(long))
    model = {"m": {"index": True, "catchability": "falling"}}
    study, _, plan, _ = planned(long, models=model)
    (fit,) = fit_plan(study, plan).values()

    cover = stats.zscore(long.groupby("site")["cover"].first(), ddof=1)
    cover = pd.Series(cover, sorted(survey["site"]))
    long["conductivity"] = stats.zscore(long["conductivity"], ddof=1)
    p, density = np.linspace(0.001, 0.999, 300)[:, None], np.linspace(0.0005, 1.5, 1500)
    for site in (0, 1, 2):
        at = {name: draws[1, 50 * site] for name, draws in fit.posterior.items()}
        rows, size = long[long["site"] == f"S{site + 1}"], np.exp(at["log_concentration"])
        mean_p, phi = at["mean_capture_probability"], at["index_phi"]
        shape = (at["mean_density"] / at["sd_density"]) ** 2
        mean = at["mean_density"] * np.exp(at["effect"][0] * cover[f"S{site + 1}"])
        prior = stats.gamma.logpdf(density, shape, scale=mean / shape)
        successes = at["index_slope"] * phi / (1 - phi) * density
        prior += stats.nbinom.logpmf(rows["index"].iloc[0], successes, phi)
        joint = prior = prior + stats.beta.logpdf(p, mean_p * size, (1 - mean_p) * size)
        left = density * rows["area_m2"].iloc[0]
        for number, row in enumerate(rows.to_dict("records")):
            chance = expit(logit(p) + at["effect"][1] * row["conductivity"])
            chance *= at["later_pass_ratio"] if number else 1
            joint = joint + stats.poisson.logpmf(row["count"], left * chance)
            left = left * (1 - chance)
        exact = logsumexp(joint) - logsumexp(prior)
        assert fit.log_likelihood[1, 50 * site, site] == pytest.approx(exact, abs=0.02)


@pytest.fixture
def with_a_new_crew():
    table = river(24, 3)[0]
    table["crew"] = np.resize(["Ann", "Bo"], len(table))
    table.loc[table.index[-8:], "crew"] = "Al"
    return table, {"covariates": ["cover"], "capture_covariates": ["crew", "conductivity"]}


def test_a_new_year_with_a_new_level_changes_no_earlier_fit(with_a_new_crew):
    table, columns = with_a_new_crew
    before, after = fingerprints(table[table["year"] < 2003], columns), fingerprints(table, columns)
    assert {fit for fit in after if after[fit] != before.get(fit)} == {"m/2003"}


def test_effects_are_handed_on_by_name_and_a_new_level_starts_afresh(with_a_new_crew):
    table, columns = with_a_new_crew
    study, _, plan, _ = planned(table[table["year"] > 2001], columns)
    first, second = fit_plan(study, plan).values()
    names = [name.partition(":")[2] for name in second.spec.coords["coefficient"]]
    assert names == ["cover", "crew=Bo", "crew=Al", "conductivity"]
    means = first.flat("effect").mean(axis=0)
    assert second.prior["effect_mean"] == pytest.approx(np.insert(means, 2, 0))
    assert second.prior["effect_variance"][2] == 1 > 10 * second.prior["effect_variance"][0]
