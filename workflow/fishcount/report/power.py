"""The section "Would this programme notice a decline?", for any method with yearly surveys."""

from dataclasses import replace
from typing import Literal

from fishcount.inference.power import (
    EXAMPLE_DECLINE,
    EXAMPLE_YEARS,
    MIN_YEARS,
    YEARS,
    Outlook,
)
from fishcount.report.blocks import Block, Section, Table
from fishcount.report.numbers import chance, counted

TITLE = "Would this programme notice a decline?"
TOO_FEW_YEARS = (
    f"It takes {MIN_YEARS} years of data to measure how much the years vary, so this cannot be "
    "said yet."
)
_ENOUGH, _WORTHWHILE = 0.8, 0.1


def power_section(outlook: Outlook | None, *notes: str, unit: str = "site") -> Section:
    """The section on the power to see a decline. Without an outlook, the notes say why.

    `unit` is what the effort counts. It is empty when effort is a multiple of today's.
    """
    if outlook is None:
        return Section(TITLE, notes or [TOO_FEW_YEARS])
    method = (
        "Each figure is for a new series of that many yearly surveys, with the scatter fitted "
        "here, and a two-sided test of the trend at 5%. A chance near 5% is no better than luck. "
        "The test is told how much one year carries over to the next. An analysis that must "
        "estimate this from the same few years notices less, so read the figures as the best case."
    )
    blocks: list[Block] = [
        advice(outlook, unit),
        replace(_table(outlook, "Fall", unit), note=method),
    ]
    if (rises := _table(outlook, "Rise", unit)).rows:
        blocks.append(replace(rises, folded=True))
    return Section(TITLE, [*blocks, *notes])


def _table(outlook: Outlook, direction: Literal["Fall", "Rise"], unit: str) -> Table:
    power = {(row["years"], row["sites"], row["decline"]): row["power"] for row in outlook["rows"]}
    efforts = sorted({sites for _, sites, _ in power})
    declines = {decline for _, _, decline in power if (decline > 0) == (direction == "Fall")}
    rows = [
        [
            f"{abs(decline):.0%} in {years} years",
            *(chance(power[years, sites, decline]) for sites in efforts),
        ]
        for decline in sorted(declines, key=abs)
        for years in YEARS
    ]
    header = [direction, *(_effort(sites, outlook["sites"], unit) for sites in efforts)]
    return Table(f"The chance of noticing a steady {direction.lower()}", header, rows, "power")


def advice(outlook: Outlook, unit: str = "site") -> str:
    """The example's power, and whether more effort or more years would raise it."""
    example = {
        row["sites"]: row["power"]
        for row in outlook["rows"]
        if (row["years"], row["decline"]) == (EXAMPLE_YEARS, EXAMPLE_DECLINE)
    }
    today, doubled = example[outlook["sites"]], example.get(2 * outlook["sites"])
    low, high = map(chance, outlook["example_range"])
    text = (
        f"With today's effort, the chance of noticing a fall of {EXAMPLE_DECLINE:.0%} in "
        f"{EXAMPLE_YEARS} years is {chance(today)}"
        + (
            f" (somewhere from {low} to {high}, as the scatter is itself uncertain)"
            if low != high
            else ""
        )
    )
    effort = f"{unit}s" if unit else "effort"
    if today >= _ENOUGH:
        return f"{text}. For a fall of that size, it needs neither more {effort} nor more years."
    longer = outlook["example_for_longer"]
    years = (
        f"More years would help{' little' if longer - today < _WORTHWHILE else ''}: if the same "
        f"yearly fall went on for {2 * EXAMPLE_YEARS} years, the chance would be {chance(longer)}."
    )
    if doubled is None:
        return f"{text}. {years}"
    if outlook["effort_may_help_more"]:
        return f"{text}. Twice the {effort} would give at least {chance(doubled)}. {years}"
    helps = "help little" if doubled - today < _WORTHWHILE else "help"
    return (
        f"{text}. More {effort} would {helps}: twice the {effort} gives {chance(doubled)}. {years}"
    )


def _effort(sites: float, today: float, unit: str) -> str:
    name = "Today" if sites == today else "Half" if sites < today else "Twice"
    if not unit:
        return "Today's effort" if sites == today else f"{name} the effort"
    return f"{name}: {counted(sites, unit)}" if sites >= 1 else "Half the effort"
