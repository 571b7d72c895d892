"""A change in words, from a chance and thresholds given as numbers."""

from fishcount.report.changes import Bar, Change

LIKELY, VERY_LIKELY = 0.8, 0.95


def sureness(
    decline: float, trusted: bool, *, likely: float = LIKELY, very_likely: float = VERY_LIKELY
) -> str:
    return Change.of(decline, Bar(likely, very_likely), trusted).sureness


def change_words(decline: float, trusted: bool, **thresholds: float) -> str:
    bar = Bar(thresholds.get("likely", LIKELY), thresholds.get("very_likely", VERY_LIKELY))
    return Change.of(decline, bar, trusted).done
