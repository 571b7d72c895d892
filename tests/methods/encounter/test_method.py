"""The encounter method from a table to its estimates and report."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, fit_plan, plan_study
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.inference.nig import NormalInverseGamma
from fishcount.methods.encounter.fit.planning import MAX_SCORED_EVENTS
from fishcount.methods.encounter.simulate import simulate
from fishcount.pipeline.jobs.render import render_report
from support import small_survey

SEGMENTS = {"A": 2.0, "B": 3.0, "C": 5.0}
DENSITY = {"A": 4.0, "B": 12.0, "C": 8.0}
KNOWN_DETECTION = {"a": 5000, "b": 5000}
ONE_MODEL = {"m": {}}

pytestmark = pytest.mark.xdist_group("encounter")


def plan_of(survey, **settings):
    return plan_study("encounter", survey, **settings)[2]


@pytest.fixture(scope="module")
def halving():
    density = {2020: DENSITY, 2021: {name: value / 2 for name, value in DENSITY.items()}}
    survey, truth = simulate(density, SEGMENTS, events_per_segment=150, detection=0.5)
    return analyse("encounter", survey, segments=SEGMENTS, detection=KNOWN_DETECTION), truth


def test_the_average_recovers_the_simulated_abundance(halving):
    results, truth = halving
    for cell, value in truth.items():
        row = results.estimate(*cell)
        assert abs(row["mean"] - value) < 3 * row["sd"] < 0.5 * value, cell
    assert results.diagnostics["ok"].all()


def test_every_structure_estimates_the_same_total(halving):
    results, _ = halving
    totals = [
        results.estimate("abundance", "total", 2021, m)["mean"] for m in ("segment", "nested")
    ]
    assert totals[0] == pytest.approx(totals[1], rel=0.03)
    parts = [results.estimate("abundance", name, 2021)["mean"] for name in SEGMENTS]
    assert sum(parts) == pytest.approx(results.estimate("abundance", "total", 2021)["mean"])


def test_the_wrong_structure_gets_no_weight_and_the_fall_is_found(halving):
    results, _ = halving
    assert results.analyses["2021"].details["weights"]["season"] < 0.02
    assert results.estimate("decline", "", 2021)["mean"] > 0.99
    assert "very likely fallen since 2020" in render_report(results).headline


def test_schooling_fish_fail_the_poisson_check_and_favour_the_negative_binomial():
    survey, _ = simulate(
        {2020: DENSITY}, events_per_segment=100, likelihood="negative_binomial", dispersion=0.5
    )
    models = {name: {"likelihood": name} for name in ("poisson", "negative_binomial")}
    results = analyse("encounter", survey, models=models)
    analysis = results.analyses["baseline"]
    assert analysis.details["weights"]["baseline_negative_binomial"] > 0.99
    assert {c["model"] for c in analysis.checks if c["surprising"]} == {"baseline_poisson"}
    assert results.warnings == []
    dispersion = results.estimate("dispersion", "", 2020, "baseline_negative_binomial")
    assert dispersion["q2.5"] < 0.5 < dispersion["q97.5"]


def test_each_hand_off_takes_the_right_draws():
    models = {
        "hyper": {"structure": "nested"},
        "pooled": {"structure": "nested", "handoff": "pooled"},
        "forgetful": {"retain": 0.5},
        "alone": {"handoff": "none"},
    }
    study, _, plan, _ = plan_study("encounter", small_survey(), models=models, retain=1)
    fits = fit_plan(study, plan)

    def n0(parent, mean="mean_log_density", variance="between_variance"):
        draws = fits[parent].posterior
        return NormalInverseGamma.from_draws(draws[mean], draws[variance]).n0

    assert fits["pooled/2021"].prior == fits["hyper/2021"].prior
    assert fits["hyper/2022"].prior["n0"] == n0("hyper/2021")
    assert fits["pooled/2022"].prior["n0"] == n0("pooled/2021", "segment_mean", "within_variance")
    assert fits["forgetful/2022"].prior["n0"] == n0("forgetful/2021") / 2
    assert not fits["alone/2022"].prior["inherited"]


def test_a_crash_conflicts_with_the_prior_and_the_report_says_so():
    steady = dict.fromkeys("ABCDEF", 10.0)
    density = {2020: steady, 2021: steady, 2022: dict.fromkeys(steady, 0.5)}
    results = analyse("encounter", simulate(density)[0], models=ONE_MODEL)
    conflicts = [results.analyses[y].details["handoff"]["m"]["conflict"] for y in ("2021", "2022")]
    assert conflicts == [False, True]
    report = render_report(results)
    assert "In 2022 the catches conflict with the prior" in report.html
    assert "catch-rate index" in report.headline
    assert "abundance" not in set(results.estimates["quantity"])


@pytest.mark.parametrize(("retain", "cautioned"), [(1, True), (None, False)])
def test_a_lasting_fall_brings_a_caution_unless_the_prior_forgets(retain, cautioned):
    density = {2020 + i: dict.fromkeys("AB", 20 / 3**i) for i in range(3)}
    results = analyse("encounter", simulate(density)[0], models=ONE_MODEL, retain=retain)
    assert ("tends to lean high" in render_report(results).html) == cautioned


def test_an_unsampled_segment_keeps_its_place_and_a_year_without_fish_is_flagged():
    survey = small_survey()
    survey.loc[survey["date"].dt.year == 2022, "count"] = 0
    results = analyse("encounter", survey, models=ONE_MODEL, segments=SEGMENTS)
    sampled, unsampled = (results.estimate("log_density", name, 2021, "m") for name in "AC")
    assert unsampled["sd"] > 2 * sampled["sd"]
    assert "Not sampled" in unsampled["note"]
    assert any(
        "C had no sampling in 2020, 2021 and 2022" in warning for warning in results.warnings
    )
    assert any("No fish were caught in 2022" in warning for warning in results.warnings)


def test_the_unit_of_effort_only_rescales_the_index():
    def index(per_metre):
        survey = small_survey([2020]).rename(columns={"distance_m": "effort"})
        survey["effort"] *= per_metre
        results = analyse("encounter", survey, models=ONE_MODEL)
        return results.estimate("density", "A", 2020)["median"] * per_metre

    assert index(1e-3) == pytest.approx(index(1e6), rel=0.03)


def test_a_missing_distance_takes_its_years_mean_and_is_counted():
    survey = small_survey().astype({"distance_m": float})
    survey.loc[[0, 1], "distance_m"] = np.nan
    _, data, _, ledger = plan_study("encounter", survey)
    first_year = data["events"].query("year == 2020")["effort"]
    assert first_year.sum() == pytest.approx(30 * survey["distance_m"][2:30].mean() / 1000)
    assert any("2 events in 2020" in note for note in ledger.notes)


def test_year_and_month_columns_win_over_a_date():
    survey = small_survey([2020]).assign(year=2018, month=7, date="not a date")
    events = plan_study("encounter", survey)[1]["events"]
    assert set(zip(events["year"], events["season"], strict=True)) == {(2018, "summer")}


def test_a_new_segment_changes_no_earlier_fit():
    newcomer = small_survey([2023]).replace({"segment": {"A": "New"}})
    before, after = plan_of(small_survey()), plan_of(pd.concat([small_survey(), newcomer]))
    assert repr(after.fits[: len(before.fits)]) == repr(before.fits)


def test_fits_do_not_grow_with_the_number_of_events():
    survey, _ = simulate({2020: DENSITY}, events_per_segment=5000)
    for fit in plan_of(survey).fits:
        assert fit.data["R"] <= 8 * fit.data["cells"]
        assert sum(fit.data["y"]) == pytest.approx(survey["count"].sum())
        assert len(fit.extra["scored"]["y"]) == MAX_SCORED_EVENTS


def test_years_counted_twice_or_left_out_are_warned_of():
    assert plan_of(small_survey(), first_update=2020).warnings[0].code == "years_count_twice"
    assert "2021 are not used" in plan_of(small_survey(), first_update=2022).warnings[0]


def test_a_pass_longer_than_its_segment_is_warned_of():
    survey = small_survey()
    survey.loc[4, "distance_m"] = 18_000
    (warning,) = plan_study("encounter", survey, segments=SEGMENTS)[3].warnings
    assert "line 6" in warning
    assert "longer than its whole segment" in warning


def test_kilometres_typed_as_metres_and_a_wild_count_are_warned_of():
    survey = small_survey().astype({"distance_m": float})
    assert plan_study("encounter", survey)[3].warnings == []
    survey.loc[survey["date"].dt.year == 2022, "distance_m"] /= 1000
    survey.loc[0, "count"] = 5000
    warnings = plan_study("encounter", survey)[3].warnings
    assert "unit_changes" in codes_of(warnings)
    assert any(w.code == "unusual_value" and "count" in w for w in warnings)


def test_a_baseline_on_an_assumed_distance_is_not_compared_with_the_next_year():
    baseline, first, _ = plan_of(small_survey(), baseline={"distance_m": 1000}).periods
    assert (baseline.year, first.follows) == (None, None)


def test_a_binary_model_of_a_common_fish_is_warned_of():
    survey, _ = simulate({2020: {"A": 25.0, "B": 20.0}}, events_per_segment=15)
    results = analyse("encounter", survey, models={"m": {"likelihood": "binary"}})
    assert "saturated" in codes_of(results.cautions)


def test_the_negative_binomial_fits_large_counts_that_are_not_overdispersed():
    survey, _ = simulate({2020: {"A": 2500.0, "B": 2000.0}}, events_per_segment=12)
    study, _, plan, _ = plan_study(
        "encounter", survey, models={"m": {"likelihood": "negative_binomial"}}
    )
    (fit,) = fit_plan(study, plan).values()
    assert fit.diagnostics.ok


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ({"segment": "TBD"}, {"segments": SEGMENTS}, "TBD"),
        ({"segment": "spring"}, {}, "name of the total or a season"),
        ({"distance_m": 0}, {}, "distance_m"),
        ({"distance_m": np.nan}, {}, "no mean to fill in"),
        ({}, {"seasons": {"winter": [1]}}, "in no season"),
        ({}, {"baseline": {"years": [1999]}}, "names 1999"),
        ({}, {"models": {"m": {"handoff": "pooled"}}}, "needs `structure: nested`"),
    ],
)
def test_bad_input_names_its_cause(changes, settings, message):
    with pytest.raises(FishcountError, match=message):
        plan_of(small_survey().assign(**changes), **settings)
