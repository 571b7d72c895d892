"""The section that sets published figures beside ours."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fishcount.report import style
from fishcount.report.blocks import Block, Figure, Panel, Section, Table
from fishcount.report.numbers import MISSING, bracketed, capitalised, counted, listed, number
from fishcount.study.published.agreement import Beside, Verdict
from fishcount.study.results import Results

_MOST_PANELS = 6
_MOST_NAMED = 12
"""With more figures of one quantity than this, its panel plots ours against theirs."""
_MOST_IN_VIEW = 12
_GRAVEST_FIRST: tuple[Verdict, ...] = ("differs", "not estimated", "compatible", "agrees")
_COLUMN_WORDS = {"sd": "standard deviation", "q2.5": "lower limit", "q97.5": "upper limit"}
_RULE = (
    "A figure agrees if it is within its `tolerance` of ours; by default, a quarter of our "
    "standard deviation plus its rounding. Failing that, it is compatible if either figure lies "
    "in the other's 95% interval."
)


def agreement(results: Results) -> str:
    """One sentence on how many of the published figures agree, or nothing if there are none."""
    verdicts = Counter(row["verdict"] for row in results.rows.get("published", []))
    if not verdicts:
        return ""
    figures = counted(verdicts.total(), "published or reference figure")
    text = f"We agree with {verdicts['agrees']:,} of {figures}"
    others = [
        f"{verdicts[verdict]:,} {one if verdicts[verdict] == 1 else many}"
        for verdict, one, many in (
            ("compatible", "is compatible", "are compatible"),
            ("differs", "differs", "differ"),
            ("not estimated", "has no estimate here", "have no estimate here"),
        )
        if verdicts[verdict]
    ]
    return f"{text}; {listed(others)}." if others else f"{text}."


def published_section(results: Results) -> Section:
    rows: list[Beside] = results.rows.get("published", [])
    blocks: list[Block] = []
    if rows:
        sources = Counter(row["source"] for row in rows if row["source"])
        blocks.append(agreement(results))
        blocks += [
            f"{counted(count, 'figure')}: {source.rstrip('.')}."
            for source, count in sources.items()
        ]
        blocks += _figure(rows)
        blocks += _notes(rows)
        blocks += _tables(rows)
    return Section("Beside the published figures", blocks)


def _notes(rows: Sequence[Beside]) -> list[Block]:
    """Each note once, after the names of the figures that it is about."""
    about: dict[str, list[str]] = {}
    for row in rows:
        if row["note"]:
            about.setdefault(row["note"], []).append(f"{_name(row)} of `{row['model']}`")
    return [f"On the {listed(names, 4)}: {note}" for note, names in about.items()]


def _tables(rows: Sequence[Beside]) -> list[Block]:
    header = ["Figure", "Model", "Theirs", "Ours", "Verdict"]
    ordered = sorted(rows, key=lambda row: _GRAVEST_FIRST.index(row["verdict"]))
    cells = [
        [
            _name(row),
            row["model"],
            _cell(f"{row['published']:,.10g}", row["published_low"], row["published_high"]),
            _cell(number(row["ours"], 4), row["our_low"], row["our_high"]),
            row["verdict"],
        ]
        for row in ordered
    ]
    is_long = len(cells) > _MOST_IN_VIEW
    every = Table("Every figure", header, cells, "published", folded=is_long, note=_RULE)
    misses = [row for row in cells if row[-1] != "agrees"]
    if misses and is_long:
        return [Table("Those that do not agree", header, misses, most_rows=_MOST_IN_VIEW), every]
    return [every]


def _cell(value: str, low: float | None, high: float | None) -> str:
    interval = MISSING if low is None else f"{number(low)} to {number(high)}"
    return bracketed(value, interval)


def _name(row: Beside) -> str:
    words = [_quantity(row), _place(row), _COLUMN_WORDS.get(row["column"], "")]
    return ", ".join(filter(None, words))


def _quantity(row: Beside) -> str:
    return row["quantity"].replace("_", " ")


def _place(row: Beside) -> str:
    return " ".join(str(word) for word in (row["part"], row["group"], row["year"]) if word)


def _figure(rows: Sequence[Beside]) -> list[Block]:
    """A panel for each of the commonest quantities, since each has its own unit."""
    by_quantity: dict[str, list[Beside]] = {}
    for row in rows:
        if row["ours"] is not None and row["column"] != "sd":
            by_quantity.setdefault(_quantity(row), []).append(row)
    commonest = sorted(by_quantity.items(), key=lambda item: -len(item[1]))[:_MOST_PANELS]
    panels = [
        (_against if len(own) > _MOST_NAMED else _side_by_side)(quantity, own)
        for quantity, own in commonest
    ]
    caption = "Their figures beside ours. Bars are 95% intervals, where there are any."
    if len(by_quantity) > len(panels):
        caption += " The table has the other quantities."
    return [Figure("published", caption, panels)] if panels else []


def _ours(rows: Sequence[Beside]) -> list[dict[str, float | None]]:
    return [_interval(row["ours"], row["our_low"], row["our_high"]) for row in rows]


def _interval(value: float | None, low: float | None, high: float | None) -> dict:
    """A row for `draw_intervals`. A mean can lie outside its interval, which then stretches."""
    if value is None or low is None or high is None:
        return {"q2.5": value, "median": value, "q97.5": value}
    return {"q2.5": min(low, value), "median": value, "q97.5": max(high, value)}


def _side_by_side(quantity: str, rows: Sequence[Beside]) -> Panel:
    figure, axes = style.chart(1.25 + 0.28 * len(rows), small=True)
    places = np.arange(len(rows))
    theirs = [_interval(r["published"], r["published_low"], r["published_high"]) for r in rows]
    style.draw_intervals(axes, places - 0.15, _ours(rows), horizontal=True, label="Ours")
    look: style.Look = {"fmt": "D", "color": style.ORANGE, "label": "Theirs"}
    style.draw_intervals(axes, places + 0.15, theirs, horizontal=True, **look)
    models = {row["model"] for row in rows}
    names = [
        " ".join(filter(None, [_place(row), _COLUMN_WORDS.get(row["column"]), model]))
        for row in rows
        for model in [row["model"] if len(models) > 1 or not _place(row) else ""]
    ]
    style.by_name(axes, names)
    axes.set_xlabel(capitalised(quantity))
    style.legend(axes)
    return Panel(figure, f"Their {quantity} beside ours, as in the table.")


def _against(quantity: str, rows: Sequence[Beside]) -> Panel:
    figure, axes = style.chart(2.9, small=True)
    theirs = np.array([row["published"] for row in rows])
    style.draw_intervals(axes, theirs, _ours(rows), markersize=3, elinewidth=0.5)
    axes.axline((theirs[0], theirs[0]), slope=1, color=style.ORANGE, lw=1, label="Equal")
    axes.set(title=capitalised(quantity), xlabel="Theirs", ylabel="Ours")
    axes.locator_params(nbins=5)
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    style.legend(axes)
    return Panel(figure, f"Our {quantity} against theirs, for {counted(len(rows), 'figure')}.")
