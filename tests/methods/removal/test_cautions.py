"""The report claims no more than the data can support."""

import pandas as pd
import pytest

from fishcount.api import analyse
from fishcount.core.caution import codes_of
from fishcount.methods.removal.compare import checks
from fishcount.methods.removal.report.page import build


def run(**columns):
    rows = pd.DataFrame(columns).rename_axis("site").reset_index()
    return analyse("removal", rows, models={"m": {"index": "auto"}})


def test_single_passes_headline_only_the_catch():
    page = build(run(c1=[38, 20]))
    assert "at least the 58 fish caught" in page.headline
    assert [key.value for key in page.key_figures] == ["58"]


def test_an_estimate_inflated_by_rising_catches_is_not_called_too_low():
    warnings = " ".join(run(c1=[100], c2=[75], c3=[240]).warnings)
    assert "may be far too high" in warnings
    assert checks._TOO_LOW not in warnings


@pytest.mark.parametrize(("index", "warned"), [([60, 28, 15, 4], False), ([4, 15, 28, 60], True)])
def test_an_index_that_does_not_rise_with_density_is_warned_of(index, warned):
    results = run(c1=[100, 50, 30, 10, None], c2=[30, 20, 9, 3, None], index=[*index, 20])
    assert ("weak_index" in codes_of(results.cautions)) == warned
