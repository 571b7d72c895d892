"""Years, occasions and headers that, read at their word, would give a wrong answer in silence."""

import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.methods.spawner_recruit.simulate import Population, simulate
from fishcount.tables.advice.lookalikes import warning


def warnings(method, rows, **settings):
    return " ".join(plan_study(method, rows, **settings)[3].warnings)


def codes(method, rows, **settings):
    return codes_of(plan_study(method, rows, **settings)[3].warnings)


def visits(years, sites=("A", "B", "C")):
    rows = [(site, year, 20, 8, 3) for year in years for site in sites]
    return pd.DataFrame(rows, columns=["site", "year", "pass1", "pass2", "pass3"])


@pytest.mark.parametrize("years", [(98, 99, 0, 1), (1998, 1999, 0, 1)])
def test_years_of_two_digits_across_2000(years):
    with pytest.raises(FishcountError, match="two digits"):
        plan_study("removal", visits(years), data={"on_bad_rows": "skip"})
    series = pd.DataFrame({"year": years, "count": [40, 31, 22, 18]})
    assert "two_digit_years" in codes("regression", series)


def test_a_mistyped_year_of_a_removal_study():
    rows = visits((2021, 2022, 2023))
    with pytest.raises(FishcountError, match=r"'2203'.*calendar years"):
        plan_study("removal", rows.assign(year=rows["year"].mask(rows.index == 8, 2203)))
    stray = rows.assign(year=rows["year"].mask(rows.index == 8, 2032))
    assert "stray_year" in codes("removal", stray)
    for sound in (visits((1, 2, 3)), visits((2010, 2015, 2020), sites=["A"])):
        assert not warnings("removal", sound)


def test_a_last_pass_under_a_longer_header():
    rows = visits([2020]).rename(columns={"pass3": "Pass 3 (if needed)"})
    assert "'Pass 3 (if needed)' was not read" in warnings("removal", rows)


def test_labels_that_differ_by_padding_or_a_gap():
    for labels in (["07", "7"], ["Site_7", "Site 7"], ["S-07", "S7", "S_7"]):
        assert f"'{labels[0]}' and '{labels[1]}'" in warning(labels, "site")
    assert not warning(["1-11", "11-1", "111", "10", "100", "1", "-1", "1.05", "1.5", "1+"], "site")


def tags(occasions):
    histories = ["1100", "1010", "0110", "0101", "0011", "1001"]
    rows = [
        (f"T{fish}", occasion)
        for place, occasion in enumerate(occasions)
        for fish, history in enumerate(histories)
        if history[place] == "1"
    ]
    return pd.DataFrame(rows, columns=["tag", "occasion"])


def test_occasions_whose_numbers_do_not_give_their_order():
    assert "two digits" in warnings("mark_recapture", tags(["98", "99", "00", "01"]))
    seasons = ["2019 fall", "2019 spring", "2020 fall", "2020 spring"]
    assert "same number" in warnings("mark_recapture", tags(seasons))
    assert not warnings("mark_recapture", tags([1, 2, 3, 70]))


@pytest.mark.parametrize(
    ("occasions", "intervals"),
    [
        ([20191130, 20191231, 20200102, 20200201], [31, 2, 30]),
        ([201905, 201911, 202001, 202101], [6, 2, 12]),
    ],
)
def test_occasions_that_are_dates_in_one_number(occasions, intervals):
    data = plan_study("mark_recapture", tags(occasions))[1]
    assert data["intervals"]["length"].tolist() == intervals


def test_a_gap_among_the_headers_of_occasions():
    def said(headers):
        rows = pd.DataFrame([[1, 1, 0], [1, 1, 0], [0, 1, 1], [1, 0, 1]], columns=headers)
        return warnings("mark_recapture", rows, data={"columns": {"occasions": headers}})

    assert "not evenly numbered" in said(["Y2001", "Y2002", "Y2005"])
    assert not said(["Y2001", "Y2002", "Y2003"])


def test_counts_of_recaptures_are_not_flags_of_a_whole_batch():
    lifts = pd.DataFrame({"occasion": [1, 1, 2, 2, 3, 3], "count": [90, 80, 20, 25, 22, 18]})
    study = {"population": "closed", "data": {"layout": "catch_list"}}
    with pytest.raises(FishcountError, match="seems to count fish"):
        plan_study("mark_recapture", lifts.assign(recaptured=[0, 0, 2, 3, 4, 5]), **study)
    few = lifts.assign(recaptured=[0, 0, 2, 0, 0, 1])
    assert "recaptured_counts_fish" in codes("mark_recapture", few, **study)
    assert not warnings("mark_recapture", lifts.assign(recaptured=[0, 0, 1, 0, 0, 1]), **study)


def brood_table(**headers):
    table = simulate(Population(), 25, by_brood=True)[0].drop(columns=["recruits", "catch"])
    return table.rename(columns=headers)


@pytest.mark.parametrize("header", ["age5plus", "Age 5 and older", "5+"])
def test_an_oldest_age_that_is_not_read(header):
    said = warnings("spawner_recruit", brood_table(age5=header), ages_by="brood_year")
    assert f"are missing: {header}." in said


def test_named_ages_in_gilbert_rich_notation():
    headers = {"age3": "3_2", "age4": "4_2", "age5": "5_2"}
    data = {"columns": {"ages": list(headers.values())}}
    with pytest.raises(FishcountError, match="Gilbert-Rich"):
        plan_study("spawner_recruit", brood_table(**headers), ages_by="brood_year", data=data)
