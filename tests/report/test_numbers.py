import pytest

from fishcount.report.numbers import chance, estimate, listed, number


@pytest.mark.parametrize(
    ("low", "median", "high", "text"),
    [
        (2665.2, 5028.4, 9247.9, "5,000 (2,700 to 9,200)"),
        (5.71, 11.13, 19.08, "11 (5.7 to 19)"),
        (278.62, 280.14, 281.71, "280.1 (278.6 to 281.7)"),
        (-0.2134, -0.00004, 0.1876, "0.000 (-0.21 to 0.19)"),
        (0.01234, 0.02345, 0.04567, "0.023 (0.012 to 0.046)"),
    ],
)
def test_an_estimate_is_rounded_to_what_its_interval_supports(low, median, high, text):
    assert estimate({"mean": median, "median": median, "q2.5": low, "q97.5": high}) == text


def test_a_classical_estimate_shows_its_standard_error():
    row = {"mean": 59239.89, "sd": 38585.36, "median": None, "q2.5": None, "q97.5": None}
    assert estimate(row) == "59,000 ± 39,000"
    assert estimate(row | {"mean": None}) == "–"


def test_words():
    assert [number(x) for x in (0, 999.9, 1234567, 0.012345)] == [
        "0",
        "1,000",
        "1,230,000",
        "0.0123",
    ]
    assert [chance(p) for p in (0, 0.5, 1)] == ["under 1%", "50%", "over 99%"]
    assert listed("abc") == "a, b and c"
    assert listed("abcde", most=3) == "a, b and 3 more"
