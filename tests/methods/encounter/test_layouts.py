"""The shapes in which encounter surveys are kept."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, plan_study
from support import small_survey

SURVEY = small_survey()
FISH = SURVEY.loc[SURVEY.index.repeat(SURVEY["count"])].drop(columns="count")
TWO_SPECIES = pd.concat(
    [SURVEY[SURVEY["count"] > 0].assign(species="burbot"), SURVEY.assign(species="dace", count=4)]
)


def cleaned(frames, **data):
    _, tables, _, ledger = plan_study("encounter", frames, data=data)
    return tables["events"], " ".join(ledger.warnings)


def test_other_species_show_the_empty_events():
    events, warnings = cleaned(TWO_SPECIES, layout="catch_list", where={"species": "burbot"})
    pd.testing.assert_frame_equal(events, cleaned(SURVEY)[0])
    assert not warnings


def test_a_table_of_events_gives_a_row_per_fish_its_zeros():
    frames = {"fish": FISH, "visits": SURVEY.drop(columns="count")}
    join = [{"files": ["visits"], "key": list(FISH.columns), "events": True}]
    events, warnings = cleaned(frames, files=["fish"], layout="catch_list", join=join)
    pd.testing.assert_frame_equal(events, cleaned(SURVEY)[0])
    assert not warnings


@pytest.mark.parametrize(
    ("frame", "data", "advice"),
    [
        (TWO_SPECIES, {"where": {"species": "burbot"}}, "add `layout: catch_list`"),
        (FISH, {"layout": "catch_list"}, "`events: true`"),
        (SURVEY[SURVEY["count"] > 0], {}, "the estimate is too high"),
        (TWO_SPECIES, {}, "`by: [species]`"),
        (SURVEY.rename(columns={"distance_m": "seconds"}), {}, "`columns: {effort: seconds}`"),
        (SURVEY.assign(count=np.r_[999, SURVEY["count"][1:]]), {}, "`missing: [999]`"),
    ],
)
def test_what_would_change_the_answer_is_named_with_its_cure(frame, data, advice):
    assert advice in cleaned(frame, **data)[1]


def test_a_common_fish_may_have_no_zeros():
    assert not cleaned(SURVEY.assign(count=SURVEY["count"] + 3))[1]


def test_a_species_that_was_never_caught_says_so_and_leaves_the_others():
    survey = small_survey([2020])
    both = pd.concat([survey.assign(species="dace"), survey.assign(species="eel", count=0)])
    results = analyse("encounter", both, by=["species"], models={"m": {}})
    assert results.parts["dace"].estimate("density", "", 2020)
    assert "None were caught in 30 sampling events" in results.unfitted["eel"]
