"""Passes written as words or only as the order of rows, and catches that are weights."""

import numpy as np
import pandas as pd
import pytest

from fishcount.api import plan_study
from fishcount.core.caution import codes_of
from fishcount.errors import FishcountError
from fishcount.methods.removal.clean.survey import Survey
from fishcount.methods.removal.compare.classical_rows import classical_rows


def surveyed(columns, **data):
    _, cleaned, _, ledger = plan_study("removal", pd.DataFrame(columns), data=data)
    return Survey(cleaned["sites"]), ledger


def test_passes_in_words():
    passes = ["Run 3", "P2", "pass_1", "4th", "Fifth pass"]
    survey, _ = surveyed({"pass": passes, "count": [3, 5, 9, 2, 1]})
    assert survey.counts.tolist() == [[9, 5, 3, 2, 1]]


def test_where_may_drop_other_methods_but_no_pass():
    fish = {"site": list("AAAAB"), "pass": ["Pass 1", "Pass 1", "Pass 2", "Seine", "Seine"]}
    survey, _ = surveyed(fish, layout="catch_list", where={"pass": ["Pass 1", "Pass 2"]})
    assert (survey.names, survey.counts.tolist()) == (["A"], [[2, 1]])
    with pytest.raises(FishcountError, match=r"\(Pass 2\) would pass for zeros"):
        surveyed(fish, layout="catch_list", where={"pass": ["Pass 1"]})


def test_the_rows_of_one_site_are_its_passes_in_order_of_date():
    dates = ["2024-03-01", "2023-12-20", "2024-01-02"]
    survey, ledger = surveyed({"date": dates, "count": [4, 30, 11]})
    assert survey.counts.tolist() == [[30, 11, 4]]
    assert any("read as passes" in note for note in ledger.notes)


@pytest.mark.parametrize("header", ["site", "Species", "Year"])
def test_rows_of_several_sites_or_species_are_no_passes(header):
    with pytest.raises(FishcountError, match="by: "):
        surveyed({header: [2001, 2002], "count": [9, 4]})


def test_leslie_takes_weights_over_many_periods():
    effort = 1 + np.arange(120) % 3
    left = 500.5 * np.cumprod(np.r_[1, 1 - 0.01 * effort[:-1]])
    survey, ledger = surveyed({"count": 0.01 * effort * left, "effort": effort})
    rows = classical_rows(survey, None)
    leslie = next(r for r in rows if (r["model"], r["quantity"]) == ("leslie", "abundance"))
    assert leslie["mean"] == pytest.approx(500.5)
    assert "fractional_catches" in codes_of(ledger.warnings)


def test_species_across_the_top_of_days_with_no_year():
    days = {"date": ["10-Apr", "11-Apr"], "effort": [2, 3], "Snapper": [9, 4]}
    wide = {"headers": "species", "cells": "count"}
    survey, _ = surveyed(days, wide=wide, where={"species": "Snapper"})
    assert survey.counts.tolist() == [[9, 4]]
