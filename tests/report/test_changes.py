import pytest

from fishcount.report.changes import COUNTED_CHANGE, NO_CHANGE, NONE_FOUND, TREND, Bar, Change


@pytest.mark.parametrize(
    ("decline", "trusted", "words"),
    [
        (0.85, True, ""),
        (0.92, True, "probably fallen"),
        (0.01, True, "very likely risen"),
        (0.999, False, "possibly fallen"),
    ],
)
def test_a_chance_is_put_in_words_by_its_bar(decline, trusted, words):
    assert Change.of(decline, Bar(0.9, 0.95), trusted).done == words


@pytest.mark.parametrize("bar", [COUNTED_CHANGE, TREND])
def test_a_likely_change_is_stated_with_its_chance_unless_it_is_doubted(bar):
    trusted, doubted = (Change.of(0.96, bar, trusted) for trusted in (True, False))
    assert trusted.done + trusted.odds == "probably fallen (96% chance)"
    assert doubted.done + doubted.odds == "possibly fallen"


def test_falls_rank_first_and_the_surest_foremost():
    ranked = [
        Change("fall", "very likely"),
        Change("fall", "probably"),
        NONE_FOUND,
        Change("rise", "very likely"),
        NO_CHANGE,
    ]
    assert sorted([*ranked[2:], *ranked[:2]], key=lambda change: change.rank) == ranked
