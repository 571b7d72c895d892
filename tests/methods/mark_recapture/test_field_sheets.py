"""Lost tags, fish that outgrow their class, density, and the superpopulation."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import analyse, plan_parts, plan_study, render_report
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.compare.open.quantities import superpopulation
from fishcount.methods.mark_recapture.simulate import simulate

QUICK = {"chains": 2, "warmup": 200, "draws": 400}
SIZE = {"Size": {"classes": "Length", "breaks": [250]}}


def captures(*occasions):
    rows = [(n, tag) for n, tags in enumerate(occasions, 1) for tag in tags.split()]
    return pd.DataFrame(rows, columns=["occasion", "tag"]).replace("-", "")


def counts(data):
    return data["samples"][["caught", "recaptured"]].to_numpy().tolist()


def test_a_lost_tag_is_a_recapture():
    rows = captures("a b c d e", "a TL scar - -")
    options = {"population": "closed", "lost_tag": ["tl", "Scar"]}
    _, data, _, ledger = plan_study("mark_recapture", rows, **options)
    assert counts(data) == [[5, 0], [5, 3]]
    assert not ledger.warnings
    with pytest.raises(FishcountError, match="more were recaptured than had been marked"):
        plan_study("mark_recapture", captures("a b", "a TL TL"), **options)
    with pytest.raises(FishcountError, match="lost_tag"):
        plan_study("mark_recapture", rows, population="closed")


def test_an_open_study_says_whom_it_took_a_lost_tag_for():
    rows = captures("a b", "a TL c", "a c d")
    _, data, _, ledger = plan_study("mark_recapture", rows, lost_tag="TL")
    assert "110" in set(data["histories"]["history"])  # b is the only fish that it could be
    assert "lost_tag_identity" in codes_of(ledger.warnings)


@pytest.mark.parametrize("layout", ["table", "catch_list"])
def test_a_tagged_fish_keeps_the_class_of_its_first_capture(layout):
    rows = captures("a b c d", "a b c - -").assign(
        Length=[240, 200, 300, 310, 255, "", 300, 90, 400]
    )
    data = {"derive": SIZE, "layout": layout}
    _, parts = plan_parts("mark_recapture", rows[::-1], population="closed", by="Size", data=data)
    assert counts(parts["under 250"].prepared[0]) == [[2, 0], [3, 2]]
    assert counts(parts["250+"].prepared[0]) == [[2, 0], [2, 1]]
    assert "tags_in_two_parts" not in codes_of(parts["250+"].ledger.warnings)
    data["where"] = {"Size": "250+"}
    assert counts(plan_study("mark_recapture", rows, population="closed", data=data)[1]) == [
        [2, 0],
        [2, 1],
    ]


def test_density_is_abundance_over_each_lakes_own_area():
    rows = pd.DataFrame(
        {"Lake": ["A", "B"], "marked": 100, "caught": 100, "recaptured": 20, "Ha": [4, 10]}
    )
    options = {"population": "closed", "by": "Lake", "sampler": QUICK}
    results = analyse("mark_recapture", rows, data={"columns": {"area_ha": "Ha"}}, **options)
    for lake, area in {"A": 4, "B": 10}.items():
        chapman = results.estimate("density", model="chapman", part=lake)
        assert chapman["mean"] == pytest.approx((101 * 101 / 21 - 1) / area)
        fish, density = (results.estimate(q, part=lake) for q in ("abundance", "density"))
        assert density["q97.5"] == pytest.approx(fish["q97.5"] / area)
    with pytest.raises(FishcountError, match="a part for each Lake"):
        plan_parts("mark_recapture", rows, area_ha=4, **options)


def test_the_superpopulation_has_the_fish_that_come_and_go_between_occasions():
    rng = np.random.default_rng(1)
    arrival = rng.uniform(0, 3, 200_000)
    death = arrival + rng.exponential(1, arrival.size)
    recruits = np.array(
        [np.sum((t - 1 < arrival) & (arrival < t) & (t < death)) for t in (1, 2, 3)]
    )
    found = superpopulation(np.array(500), recruits, np.full(3, np.exp(-1)))
    assert found == pytest.approx(200_500, rel=0.01)


def test_the_net_superpopulation_is_every_fish_alive_on_some_occasion():
    histories, _ = simulate(600, 0.6, [0.5] * 4, 300)
    results = analyse("mark_recapture", histories, models={"one": {}}, sampler=QUICK)
    net, gross = map(results.estimate, ("net_superpopulation", "superpopulation"))
    assert net["q2.5"] < 600 + 3 * 300 < net["q97.5"]
    assert net["median"] < gross["median"]
    assert "from occasion 1 to 4" in render_report(results).html
