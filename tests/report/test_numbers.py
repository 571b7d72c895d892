import pytest

from fishcount.report.changes import by_how_much, signed_percent, yearly_percent
from fishcount.report.numbers import chance, estimate, in_fish, in_percent, listed, number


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


@pytest.mark.parametrize(
    ("low", "median", "high", "caught", "text"),
    [
        (5.7, 11.1, 19.1, 0, ("11", "6 to 19")),
        (124, 5030, 61234, 0, ("5,000", "120 to 61,000")),
        (2214, 2240, 3900, 2213, ("2,213", "2,213 to 3,900")),
        (250, 250, 250, 250, ("250", "250 to 250")),
    ],
)
def test_fish_are_whole_and_never_rounded_to_below_the_catch(low, median, high, caught, text):
    assert in_fish({"median": median, "q2.5": low, "q97.5": high}, caught) == text


def test_shares_and_changes():
    assert in_percent({"median": 0.824, "q2.5": 0.651, "q97.5": 0.99}) == ("82%", "65% to 99%")
    assert in_percent({"median": 0.0124, "q2.5": 0.0081, "q97.5": 0.02})[0] == "1.2%"
    assert [signed_percent(x) for x in (0.63, 1.001, 1.05, 13.4)] == [
        "-37%",
        "0%",
        "+5%",
        "+1,200%",
    ]
    assert [yearly_percent(x) for x in (-0.05, 0.2)] == ["-4.9%", "+22%"]
    assert [by_how_much(x) for x in (0.63, 2.31)] == ["by about 37%", "to about 2.3 times as many"]


def test_words():
    assert [number(x) for x in (0, 999.9, 1234567, 0.012345)] == [
        "0",
        "1,000",
        "1,230,000",
        "0.0123",
    ]
    assert [chance(p) for p in (0, 0.5, 1)] == ["under 1%", "50%", "over 99%"]
    assert listed(["a, 2020", "b"]) == "a, 2020; b"
    assert listed("abc") == "a, b and c"
    assert listed("abcde", most=3) == "a, b and 3 more"
