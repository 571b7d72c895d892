import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.examples import example_files
from fishcount.methods.regression.simulate import counts, line, successes
from fishcount.resources import EXAMPLES


def frame(response, **columns):
    return pd.DataFrame({"predictor": range(len(response)), "response": response} | columns)


def models(*families):
    return {f"m{i}": {"family": family} for i, family in enumerate(families)}


@pytest.mark.parametrize(
    ("simulator", "family"),
    [(line, "gaussian"), (counts, "negative_binomial"), (successes, "binomial")],
)
def test_the_default_family_follows_the_data_and_is_reported(simulator, family):
    _, _, plan, ledger = plan_study("regression", simulator()[0])
    assert [fit.extra["family"] for fit in plan.fits] == [family] * 2
    assert f"{family} was chosen" in ledger.notes[0]


@pytest.mark.parametrize(
    ("families", "reason"),
    [
        (("gaussian", "poisson"), "density"),
        (("negative_binomial", "lognormal"), "density"),
        (("gaussian", "binomial"), "density"),
        (("gaussian", None), "density"),
        (("poisson", "binomial"), "a proportion and the other a count"),
    ],
)
def test_families_of_different_kinds_cannot_share_a_study(families, reason):
    with pytest.raises(FishcountError, match=f"'m0'.*'m1'.*{reason}.*separate studies"):
        plan_study("regression", successes()[0], models=models(*families))


@pytest.mark.parametrize(
    ("rows", "family", "message"),
    [
        (frame([1, 2.5, 3, 5]), "poisson", "line 3"),
        (frame([1, 2, -3, 5]), "negative_binomial", "line 4"),
        (frame([1, 0, 3, 5]), "lognormal", "line 3.*above zero"),
        (frame([1, 2, 9, 5], trials=6), "binomial", "line 4.*more successes than trials"),
        (frame([1, 2, 3, 5]), "binomial", "no column 'trials'"),
        (frame([1, 2, 3, 5], predictor=7), "gaussian", "only one value"),
        (frame([1, 3]), "poisson", "needs 3 rows"),
        (frame([1, 3, 5, 7]), "gaussian", "exactly on its curve"),
        (frame([1, 1, 1, 1]), "lognormal", "exactly on its curve"),
    ],
)
def test_refusals(rows, family, message):
    with pytest.raises(FishcountError, match=message):
        plan_study("regression", rows, models=models(family))


def test_a_model_with_too_few_rows_is_left_out_with_a_warning():
    plan = plan_study("regression", frame([4, 9, 7]))[2]
    assert [fit.model for fit in plan.fits] == ["linear"]
    assert "quadratic was not fitted" in plan.warnings[0]


def test_gaps_and_empty_trials_are_counted():
    rows = frame([1, None, 0, 3, 4, 2], trials=[5, 5, 0, 5, 5, 5])
    _, data, _, ledger = plan_study("regression", rows)
    assert data["observations"]["predictor"].tolist() == [0, 3, 4, 5]
    assert sum(ledger.files[0].rows_dropped.values()) == 2


def test_a_mistyped_year_and_unused_trials_are_noticed():
    rows = frame([3, 4, 6, 5, 8, 9], predictor=[2001, 2002, 203, 2004, 2005, 2006], trials=10)
    unused, stray = plan_study("regression", rows, models=models("poisson"))[3].warnings
    assert "`trials` was not used" in unused
    assert "line 4" in stray


def test_row_order_changes_no_fit():
    rows = counts()[0].assign(predictor=np.arange(40) // 2)
    one, other = (
        plan_study("regression", given)[2].fits[0]
        for given in (rows, rows.sample(frac=1, random_state=1))
    )
    assert to_json([one.data, one.extra]) == to_json([other.data, other.extra])


def test_the_example_files_are_the_simulators():
    for name, text in example_files("regression").items():
        assert (EXAMPLES / "regression" / name).read_text(encoding="utf-8") == text


@pytest.mark.parametrize(("other", "warned"), [(100, True), (-80, False)])
def test_a_code_for_missing_data_is_noticed(other, warned):
    warnings = plan_study("regression", frame([120, -99, 140, other, 220, 180]))[3].warnings
    assert any("line 3" in text and "missing: [-99]" in text for text in warnings) == warned
