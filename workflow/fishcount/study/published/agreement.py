"""Someone else's figures beside ours, and whether they agree."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, TypedDict

from fishcount.inference.comparison import ComparisonRow
from fishcount.inference.summaries import Cell, Estimate, estimate_row
from fishcount.study.published.reading import PublishedFigure
from fishcount.tables.values.cells import label_key

Verdict = Literal["agrees", "compatible", "differs", "not estimated"]

CLOSE_SHARE_OF_SD = 0.25
"""With no `tolerance`, a figure agrees within this share of our standard deviation."""


class Beside(TypedDict):
    """A row of published.csv."""

    part: str
    model: str
    year: int | None
    group: str
    quantity: str
    column: str
    published: float
    published_low: float | None
    published_high: float | None
    ours: float | None
    our_low: float | None
    our_high: float | None
    """Our 95% interval, where the figure is a mean or a median."""
    tolerance: float | None
    verdict: Verdict
    source: str
    note: str


def set_beside(
    figures: Iterable[PublishedFigure],
    estimates: Sequence[Estimate],
    comparison: Sequence[ComparisonRow],
    part: str = "",
) -> list[Beside]:
    """Each figure with our estimate of the same thing. The estimates are those of one part."""
    ours = {_key({**row, "part": part}): row for row in [*estimates, *_scores(comparison)]}
    return [_beside(figure, ours.get(_key(figure))) for figure in figures]


def _key(row: Mapping[str, Any]) -> tuple[Any, ...]:
    return row["year"], *(label_key(row[name]) for name in ("part", "model", "group", "quantity"))


def _scores(comparison: Sequence[ComparisonRow]) -> list[Estimate]:
    """The scores and weights of comparison.csv, in the form of estimates."""
    return [
        estimate_row(row["model"], Cell(quantity, "", row["year"]), mean=value)
        for row in comparison
        for quantity, value in (("elpd", row["elpd"]), ("weight", row["weight"]))
    ]


def _beside(figure: PublishedFigure, estimate: Mapping[str, Any] | None) -> Beside:
    estimate = estimate or {}
    column = figure["column"] or ("mean" if estimate.get("median") is None else "median")
    is_centre = column in ("mean", "median")
    row: Beside = {
        "part": figure["part"],
        "model": figure["model"],
        "year": figure["year"],
        "group": figure["group"],
        "quantity": figure["quantity"],
        "column": column,
        "published": figure["value"],
        "published_low": figure["low"],
        "published_high": figure["high"],
        "ours": estimate.get(column),
        "our_low": estimate.get("q2.5") if is_centre else None,
        "our_high": estimate.get("q97.5") if is_centre else None,
        "tolerance": figure["tolerance"],
        "verdict": "not estimated",
        "source": figure["source"],
        "note": figure["note"],
    }
    if row["ours"] is None:
        return row
    tolerance = figure["tolerance"]
    if tolerance is None:
        tolerance = CLOSE_SHARE_OF_SD * (estimate["sd"] or 0) + _rounding(figure["value"])
    row["tolerance"] = tolerance
    if abs(row["ours"] - figure["value"]) <= tolerance:
        row["verdict"] = "agrees"
    else:
        row["verdict"] = "compatible" if _intervals_allow(row) else "differs"
    return row


def _rounding(value: float) -> float:
    """How far a figure may have been moved by printing it to its last decimal."""
    decimals = -int(Decimal(repr(value)).normalize().as_tuple().exponent)
    return 0.5 * 10.0 ** -max(decimals, 0) if abs(value) > 1 or decimals > 0 else 0.005


def _intervals_allow(row: Beside) -> bool:
    """Whether either figure lies within the other's interval."""
    return _within(row["published"], row["our_low"], row["our_high"]) or _within(
        row["ours"], row["published_low"], row["published_high"]
    )


def _within(value: float | None, low: float | None, high: float | None) -> bool:
    return value is not None and low is not None and high is not None and low <= value <= high
