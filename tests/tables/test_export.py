import csv
import io

import numpy as np
import pytest

from fishcount.tables.record.export import csv_text


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *((None, ""), (float("nan"), ""), (True, "true"), (np.False_, "false")),
        *((1 / 3, "0.3333333"), (123456789.0, "123456789"), (np.int64(-3), "-3"), (-0.5, "-0.5")),
        *(("-3", "-3"), ("-3+A1", "'-3+A1"), ("=1+1", "'=1+1"), (" @x", "' @x"), ("\tx", "'\tx")),
        *(('a"; rm b', 'a"; rm b'), ("a\r=1", "a\r=1"), ("<script>", "<script>")),
    ],
)
def test_cell(value, expected):
    text = csv_text(["value", "absent"], [{"value": value}])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["value", "absent"], [expected, ""]]
