"""A table written in any supported form reads back the same."""

import contextlib
import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishcount.tables.reader import DataError
from table_forms import COUNT, DATE, LENGTH, SITE, delimited, ods, read, values, xls, xlsx

ROLES = [SITE, COUNT, DATE, LENGTH]
NAMES = [role.name for role in ROLES]
SITES = ["LM", "Rivière Noire", "=1+1", 'a"; rm b', "<script>", "x, y", "007", "O'Brien|2"]
DATE_FORMS = {
    "%Y-%m-%d": None,
    "%Y-%m-%d 08:30": None,
    "%d-%b-%y": None,
    "serial": None,
    "%d/%m/%Y": "dmy",
    "%m/%d/%y": "mdy",
}
NUMBER_FORMS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]

seeded = settings(derandomize=True, database=None, deadline=None)
tables = st.lists(
    st.tuples(
        st.sampled_from(SITES),
        st.integers(0, 5_000_000),
        st.dates(datetime.date(1970, 1, 1), datetime.date(2040, 1, 1)),
        st.none() | st.integers(-(10**7), 10**7).map(lambda n: n / 1000),
    ),
    min_size=1,
    max_size=8,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip")


def assert_same(frame, table):
    assert values(frame, *NAMES) == [[s, n, pd.Timestamp(day), x] for s, n, day, x in table]


def as_text(row, date_form, mark, grouping, missing):
    site, count, day, length = row
    marks = str.maketrans({".": mark, ",": grouping})
    serial = (day - datetime.date(1899, 12, 30)).days
    return [
        site,
        f"{count:,}".translate(marks),
        serial if date_form == "serial" else day.strftime(date_form),
        missing if length is None else f"{length:,}".translate(marks),
    ]


@settings(seeded, max_examples=120)
@given(
    table=tables,
    separator=st.sampled_from(",;\t "),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    date_form=st.sampled_from(list(DATE_FORMS)),
    number_form=st.sampled_from(NUMBER_FORMS),
    missing=st.sampled_from(["NA", "n/a", "-", "not surveyed"]),
    order=st.permutations(range(4)),
    title=st.sampled_from([[], [["Survey"], []]]),
    spacer=st.sampled_from([[], [[]]]),
)
def test_text(
    folder,
    table,
    separator,
    newline,
    encoding,
    date_form,
    number_form,
    missing,
    order,
    title,
    spacer,
):
    rows = list(title)
    for row in [NAMES, *(as_text(row, date_form, *number_form, missing) for row in table)]:
        rows += [[row[index] for index in order], *spacer]
    content = delimited(rows, separator, newline).encode(encoding)
    mark = "comma" if number_form[0] == "," else "point"
    told = {"date_order": DATE_FORMS[date_form], "decimal": mark}
    assert_same(read(folder, content, ROLES, **told)[0], table)

    # Untold, the reader may ask, but it may not misread what the separator does not contradict.
    if (separator, mark) not in [(",", "comma"), (" ", "comma")]:
        try:
            assert_same(read(folder, content, ROLES)[0], table)
        except DataError as error:
            assert all(
                "`date_order" in p.message or "`decimal" in p.message for p in error.problems
            )


@settings(seeded, max_examples=30)
@given(table=tables, write=st.sampled_from([xlsx, xls, ods]), top=st.integers(0, 2))
def test_workbook(folder, table, write, top):
    table = [(site.lstrip("="), *rest) for site, *rest in table]  # openpyxl would write a formula
    frame, _ = read(folder, write({"A": [[]] * top + [NAMES, *table]}), ROLES)
    assert_same(frame, table)
    assert frame["_line"].iloc[0] == top + 2


@settings(seeded, max_examples=120)
@given(
    start=st.sampled_from([b"", b"site,count,date,length\n", b"site count date length\n"]),
    rest=st.binary(max_size=40) | st.text('a1,,,;." \t\n-/é', max_size=60).map(str.encode),
)
def test_junk_never_gives_a_traceback(folder, start, rest):
    with contextlib.suppress(DataError):
        read(folder, start + rest, ROLES, on_bad_rows="skip")
