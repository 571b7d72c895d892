"""Field sheets, read with the steps, give the same cleaned data as their tally by hand."""

import datetime
from collections import Counter

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from fishcount.api import plan_parts, plan_study

PROPERTY = settings(max_examples=12, deadline=None, derandomize=True, database=None)
PASSES = (1, 2, 3)
LENGTHS = st.sampled_from([40, 99.5, 100, 150, 200, 420, None])
SIZE = {"Size": {"classes": "Length", "breaks": [100, 200]}}


def size_of(length):
    if length is None:
        return "unknown"
    return "under 100" if length < 100 else "100-200" if length < 200 else "200+"


def cleaned(method, frames, **options):
    return plan_study(method, frames, **options)[1]


def by_part(method, frames, **options):
    parts = plan_parts(method, frames, by="Size", **options)[1]
    return {label: part.prepared[0] for label, part in parts.items() if part.prepared}


def assert_same(tables, by_hand):
    assert tables.keys() == by_hand.keys()
    for name in tables:
        pd.testing.assert_frame_equal(tables[name], by_hand[name])


@PROPERTY
@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.sampled_from(PASSES), LENGTHS), min_size=1),
    st.dictionaries(
        st.tuples(st.sampled_from("AB"), st.sampled_from(PASSES)), st.integers(1, 90), min_size=1
    ),
)
def test_measured_fish_and_bulk_counts_in_size_classes(fish, bulk):
    frames = {
        "measured": pd.DataFrame(
            [(s, f"Pass {p}", n) for s, p, n in fish], columns=["site", "pass", "FL"]
        ),
        "bulk": pd.DataFrame(
            [(*key, n) for key, n in bulk.items()], columns=["site", "Run", "count"]
        ),
    }
    files = [
        {"path": "measured", "set": {"count": 1}, "rename": {"FL": "Length"}},
        {"path": "bulk", "rename": {"Run": "pass"}},
    ]
    data = {"files": files, "layout": "catch_list", "derive": SIZE}
    read = by_part("removal", frames, data=data, passes_fished=3)

    tally = Counter((size_of(length), site, number) for site, number, length in fish)
    tally.update({("unknown", *key): count for key, count in bulk.items()})
    sizes, sites = ({key[place] for key in tally} for place in (0, 1))
    assert read.keys() == sizes
    for size in sizes:
        rows = [[site, *(tally[size, site, number] for number in PASSES)] for site in sites]
        assert_same(
            read[size], cleaned("removal", pd.DataFrame(rows, columns=["site", "c1", "c2", "c3"]))
        )


@PROPERTY
@given(
    st.lists(
        st.tuples(st.integers(200, 299), st.sampled_from(["seen", "lost", "gone"])), min_size=1
    ),
    st.integers(1, 9),
)
def test_a_file_for_each_visit_with_lost_tags_and_growth(marked, unmarked):
    marked = [(200, "seen"), (290, "seen"), *marked]
    again = [
        (tag if fate == "seen" else "TL", length + 20 * (fate == "seen"))
        for tag, (length, fate) in enumerate(marked, 100)
        if fate != "gone"
    ]
    frames = {
        "first": pd.DataFrame(
            [(t, n) for t, (n, _) in enumerate(marked, 100)], columns=["Tag", "Length"]
        ),
        "second": pd.DataFrame(again + [("X", 210)] * unmarked, columns=["Floy", "Length"]),
    }
    data = {
        "files": [
            {"path": "second", "set": {"occasion": 2}, "rename": {"Floy": "Tag"}},
            {"path": "first", "set": {"occasion": 1}},
        ],
        "missing": {"Tag": "X"},
        "derive": {"Size": {"classes": "Length", "breaks": 250}},
    }
    read = by_part("mark_recapture", frames, data=data, population="closed", lost_tag="TL")

    for size, is_small in {"under 250": True, "250+": False}.items():
        fates = [fate for length, fate in marked if (length < 250) == is_small]
        found = len(fates) - fates.count("gone")
        row = {"marked": len(fates), "caught": found + unmarked * is_small, "recaptured": found}
        by_hand = cleaned("mark_recapture", pd.DataFrame([row]), population="closed")
        pd.testing.assert_frame_equal(read[size]["samples"], by_hand["samples"])


@PROPERTY
@given(
    st.lists(
        st.tuples(
            st.integers(0, 95), st.integers(1, 95), st.sampled_from([25, 50]), st.integers(0, 9)
        ),
        min_size=9,
        max_size=20,
    )
)
def test_nets_with_clock_times_and_a_year_written_once(nets):
    sheet, tally = [], []
    for row, (start, quarters, metres, pike) in enumerate([(0, 8, 25, 5), *nets]):
        year, set_at = (
            2010 + row // 2,
            datetime.datetime(2010, 6, 1) + datetime.timedelta(hours=start / 4),
        )
        lifted = set_at + datetime.timedelta(hours=quarters / 4)
        sheet.append(
            ["" if row % 2 else year, f"{set_at:%H:%M}", f"{lifted:%I:%M %p}", metres, pike or "-"]
        )
        tally.append([year, quarters * metres / 400, pike])
    columns = {"predictor": "Year", "response": "Pike", "effort": "Effort"}
    steps = {
        "fill_down": "Year",
        "zero_if_empty": "Pike",
        "derive": {
            "Hours": {"hours_between": ["In", "Out"]},
            "Effort": {"product": ["Hours", "Net", 0.01]},
        },
    }
    sheet = pd.DataFrame(sheet, columns=["Year", "In", "Out", "Net", "Pike"])
    tally = pd.DataFrame(tally, columns=["Year", "Effort", "Pike"])
    assert_same(
        cleaned("regression", sheet, data={"columns": columns, **steps}),
        cleaned("regression", tally, data={"columns": columns}),
    )
