"""What was understood, and the guesses that are still open, as a report says them."""

import pandas as pd
import pytest

import field_sheets as sheets
from fishcount import api, methods
from fishcount.pipeline.jobs.preparation import prepare, prepare_parts
from fishcount.pipeline.jobs.render import render_report
from fishcount.tables.reader import Reader


def read_back(rows, method, by=(), **data):
    settings = methods.settings_class(method)(method=method, by=by, data={"files": "f", **data})
    reader = Reader.from_frames({"f": rows}, settings.data)
    list(prepare_parts(settings, reader)) if by else prepare(settings, reader)
    return reader.ledger.read_back


PASSES = pd.DataFrame(
    {
        "site": ["Ash", "Elm", "Ash"],
        "species": ["sculpin", "sculpin", "dace"],
        "pass1": [30, 121, 9],
        "pass2": [12, 40, 3],
        "pass3": [5, None, 1],
    }
)


def test_it_gives_the_fish_sites_and_passes_and_the_largest_catch():
    assert read_back(PASSES, "removal", where={"species": "sculpin"}) == (
        "208 sculpin caught at 2 sites (Ash, Elm), on 5 passes. "
        "The largest catch was 121 (Elm, pass1)."
    )


def test_the_parts_of_a_study_are_added_and_listed():
    assert read_back(PASSES, "removal", by=["species"]) == (
        "221 fish caught at 2 sites (Ash, Elm): sculpin 208, dace 13. "
        "The largest catch was 121 (sculpin, Elm, pass1)."
    )


@pytest.mark.parametrize("is_wide", [False, True])
def test_rows_that_a_method_leaves_out_are_not_counted(is_wide):
    rows = sheets.grid(year=sheets.YEARS[:6], site=["Ash", "Elm"]).assign(response=10, trials=20)
    rows.loc[3, "response"] = 99  # more than its trials
    data = {"columns": {"predictor": "year", "site": "site"}, "on_bad_rows": "skip"}
    if is_wide:
        rows = rows.pivot(index=["site", "trials"], columns="year", values="response").reset_index()
        data = {"wide": {"headers": "predictor", "cells": "response"}, "on_bad_rows": "skip"}
    assert read_back(rows, "regression", **data).startswith("110 counted")


def test_a_report_opens_with_the_open_guesses_and_says_what_was_read():
    rows = sheets.returns_by_age().rename(columns={"Return year": "year"})
    results = api.analyse("run_forecast", rows, unconfirmed={"ages_by": ["brood_year"]})
    first = results.cautions[0]
    assert (first.code, first.lowers_trust, results.is_trusted) == ("unconfirmed", True, False)
    assert "`ages_by` is return_year (or brood_year)" in first
    report = render_report(results)
    assert report.headline.startswith("Possibly")
    total = f"{rows.drop(columns='year').sum().sum():,} fish returned from 2001 to 2020"
    assert report.html.index("not yet confirmed") < report.html.index(total)
