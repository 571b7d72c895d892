"""Years, sites and effort, as they reach the plan."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_parts, plan_study
from fishcount.core.caution import codes_of
from fishcount.core.files import to_json
from fishcount.errors import FishcountError
from fishcount.methods.regression.simulate import monitoring
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings

PLAIN = {"predictor": "year", "response": "count"}
SITES = PLAIN | {"site": "site"}
COUNTS = [31, 25, 40, 22, 28, 19, 24, 15]


def planned(rows, columns=SITES, data=None, **settings):
    return plan_study("regression", rows, data={"columns": columns} | (data or {}), **settings)


def programs(plan):
    return {fit.model: fit.program for fit in plan.fits}


def survey(**changes):
    return monitoring(sites=5, years=8, **changes)[0]


@pytest.mark.parametrize(
    ("header", "start", "settings", "yearly"),
    [
        ("Year", 1, {}, True),
        ("BroodYr", 1990, {}, True),
        ("Année", 1, {}, True),
        ("x", 1990, {}, True),
        ("x", 1, {}, False),
        ("x", 1, {"yearly": True}, True),
        ("year", 1990, {"yearly": False}, False),
        ("Age (years)", 1, {}, False),
        ("elevation_m", 1990, {}, False),
    ],
)
def test_a_year_is_known_by_its_header_or_its_values(header, start, settings, yearly):
    rows = pd.DataFrame({header: start + np.arange(8), "count": COUNTS})
    plan = planned(rows, PLAIN | {"predictor": header}, **settings)[2]
    assert set(programs(plan).values()) == {"regression_years" if yearly else "regression"}


@pytest.mark.parametrize(
    ("years", "words"),
    [(2001 + np.arange(8) / 2, "whole years"), ([96, 97, 98, 99, 0, 1, 2, 3], "four digits")],
)
def test_years_that_would_mislead_are_warned_of(years, words):
    ledger = planned(pd.DataFrame({"year": years, "count": COUNTS}), PLAIN)[3]
    assert words in " ".join(ledger.warnings)


def test_year_deviations_need_whole_years():
    rows = pd.DataFrame({"year": np.arange(8) / 3, "count": COUNTS})
    with pytest.raises(FishcountError, match="whole years"):
        planned(rows, PLAIN, models={"m": {"year_deviations": True}})


def test_only_the_textbook_models_go_without_year_deviations():
    models = {
        "textbook": {"family": "poisson"},
        "asked": {"family": "poisson", "year_deviations": True},
        "wide": {"family": "negative_binomial"},
        "declined": {"year_deviations": False},
    }
    one_site = programs(planned(survey().query("site == 'Site 01'"), PLAIN, models=models)[2])
    assert [name for name in models if one_site[name] == "regression"] == ["textbook", "declined"]
    assert programs(planned(survey(), models=models)[2])["textbook"] == "regression_years"


def test_positive_yearly_measurements_keep_their_gaussian_models_and_gain_lognormal_ones():
    rows = pd.DataFrame({"year": 2001 + np.arange(8), "count": np.array(COUNTS) / 7})
    families = {fit.model: fit.extra["family"] for fit in planned(rows, PLAIN)[2].fits}
    assert families == {
        "linear": "gaussian",
        "quadratic": "gaussian",
        "linear_lognormal": "lognormal",
        "quadratic_lognormal": "lognormal",
    }


def test_a_measurement_is_divided_by_its_effort():
    rows = pd.DataFrame({"year": 2001 + np.arange(8), "kg": np.array(COUNTS) / 7, "nets": 2})
    columns = {"predictor": "year", "response": "kg", "effort": "nets"}
    _, data, plan, _ = planned(rows, columns)
    assert plan.fits[0].data["y"] == pytest.approx(rows["kg"] / 2)
    assert data["labels"]["response"][0] == "kg per net"


def test_unread_sites_effort_and_codes_are_warned_of_and_change_nothing():
    rows = survey(effort_sd=0.4).iloc[3:-3].copy()
    rows.loc[rows.index[::2], "count"] = 999
    _, data, _, ledger = planned(rows, PLAIN)
    said = " ".join(ledger.warnings)
    assert all(line in said for line in ("{site: site}", "{effort: effort}", "missing: [999]"))
    assert list(data["observations"]) == ["predictor", "response", "trials"]


def test_a_rate_that_is_divided_by_effort_again_is_warned_of():
    rows = survey(effort_sd=0.4).rename(columns={"count": "CPUE"})
    ledger = planned(rows, SITES | {"response": "CPUE", "effort": "effort"})[3]
    assert ledger.warnings[0].code == "rate_with_effort"


def test_no_effort_is_no_survey_unless_fish_were_caught():
    rows, columns = survey(effort_sd=0.4), SITES | {"effort": "effort"}
    rows.loc[0, ["count", "effort"]] = 0
    rows.loc[1, ["count", "effort"]] = None
    assert len(planned(rows, columns)[1]["observations"]) == len(rows) - 2
    rows.loc[2, "effort"] = 0
    with pytest.raises(FishcountError, match=r"line 4.*effort above zero"):
        planned(rows, columns)


def test_every_layout_gives_the_same_fit():
    rows = survey(level=2)
    assert (rows["count"] == 0).any()
    fish = rows.loc[rows.index.repeat(rows["count"]), ["site", "year"]].assign(species="trout")
    fish = pd.concat([fish, rows[["site", "year"]].assign(species="sculpin")])
    wide = rows.pivot(index="site", columns="year", values="count").rename(columns=str)
    plans = [
        planned(rows),
        planned(rows.sample(frac=1, random_state=1), {}),
        planned(fish, {}, {"layout": "catch_list", "where": {"species": "trout"}}),
        planned(wide.reset_index(), {}, {"wide": {"headers": "predictor", "cells": "response"}}),
    ]
    assert len({to_json(plan.fits[0].data) for _, _, plan, _ in plans}) == 1
    assert not any(ledger.warnings for *_, ledger in plans)


def test_two_visits_in_a_catch_list_are_not_added_up():
    rows = survey()
    twice = pd.concat([rows.assign(date=f"{day} June") for day in (1, 20)])
    observations = planned(twice, {}, {"layout": "catch_list"})[1]["observations"]
    assert len(observations) == 2 * len(rows)


def test_a_rare_species_ends_with_its_catch():
    rows = survey()
    both = pd.concat([rows.assign(species="trout"), rows[:3].assign(species="eel", count=1)])
    parts = plan_parts("regression", both, by="species", data={"layout": "catch_list"})[1]
    assert "3 fish in 40 rows" in str(parts["eel"])


def test_sites_that_are_never_revisited_give_no_trend_if_they_are_fixed():
    rows = survey()
    with pytest.raises(FishcountError, match="No site has rows at two values"):
        planned(rows.assign(site=rows["site"] + rows["year"].astype(str)), site_levels="fixed")


def test_a_change_of_all_the_sites_is_warned_of_but_panels_that_take_turns_are_not():
    rows = survey()
    renamed = rows.assign(site=rows["site"].where(rows["year"] < 2014, "New " + rows["site"]))
    assert "2010 to 2013 and 2014 to 2017" in planned(renamed)[2].warnings[0]
    panels = rows.assign(site=rows["site"] + (rows["year"] % 2).astype(str))
    assert not planned(panels)[2].warnings


def read_wide(folder, text):
    (folder / "wide.csv").write_text(text)
    wide = {"headers": "predictor", "cells": "response"}
    reader = Reader(DataSettings(files=["wide.csv"], wide=wide), folder)
    return reader.read([Role("predictor", "number"), Role("response", "number")]), reader


@pytest.mark.parametrize("top", ["site", "Trout survey,North district\nsite", ""])
def test_a_header_of_years_outranks_a_title_and_rows_with_words(tmp_path, top):
    text = f"{top},2019,2020,2021\nFord,5,6,7\nWeir,8,dry,9\n"
    rows, reader = read_wide(tmp_path, text)
    assert rows["predictor"].tolist() == [2019, 2020, 2021, 2019, 2021]
    assert reader.has("site") == bool(top)
    assert ("column_without_header" in codes_of(reader.ledger.warnings)) == (not top)
    with pytest.raises(FishcountError, match="'dry': not a number"):
        reader.check()
