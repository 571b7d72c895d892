"""What a method's page is made of. All text is plain, and is escaped when it is rendered."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, Self

from fishcount.report.changes import NO_CHANGE, Change

if TYPE_CHECKING:
    import matplotlib.figure

    from fishcount.inference.summaries import Estimate
    from fishcount.report.answer import StatusInBrief

MAX_TABLE_ROWS = 200

Tone = Literal["low", "middle", "high"]
TONES: tuple[Tone, ...] = ("low", "middle", "high")


class Badge(str):
    """A class of status, which a table or a key figure shows in the colour of its rank."""

    tone: Tone

    def __new__(cls, text: str, tone: Tone) -> Self:
        badge = super().__new__(cls, text)
        badge.tone = tone
        return badge


@dataclass(frozen=True)
class Panel:
    figure: "matplotlib.figure.Figure"
    alt: str
    """What the panel shows, for a reader who cannot see it."""


@dataclass(frozen=True)
class Figure:
    """One chart, or several small ones that the page lays side by side where there is room."""

    name: str
    """The stem of the saved files. Never a user's text."""
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    csv: str = ""
    """The result table that holds these numbers in full, such as `estimates`."""
    folded: bool = False
    """Closed until the reader opens it."""
    links: Sequence[str] = ()
    """For each row, the page that its first cell leads to."""
    most_rows: int = MAX_TABLE_ROWS
    """The page shows this many, and says so."""
    note: str = ""
    """Small print below the table, folded with it."""


Block = str | Figure | Table
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Summary:
    """A study's answer as one line and one small chart, for the page that lists a study's parts."""

    measure: str
    """What is estimated, with its unit, such as `Fish per 100 m²`."""
    estimates: "Sequence[Estimate]"
    """By year, or one alone. The last is the answer. Empty when the data give none."""
    state: str = ""
    """A few words, such as `very likely fallen since 2023`."""
    when: str = ""
    """The time of the last estimate, if its year does not say it: `2025 forecast`, `occasion 5`."""
    change: Change = NO_CHANGE
    """What `state` says, for ranking the parts."""
    none_caught: Sequence[int] = ()
    """The years that were fished and caught nothing."""
    earlier: "Sequence[Estimate]" = ()
    """For the chart, the estimates before a last year that has none."""
    is_projected: bool = False
    """The last estimate is of a season that has not ended."""


@dataclass(frozen=True)
class Page:
    """A method's part of a report. Comparison, data, diagnostics and provenance follow it."""

    headline: str
    """The answer in a sentence, with its interval and unit."""
    answer: Sequence[Block]
    """The main figure and a few sentences."""
    sections: Sequence[Section]
    """Estimates beside the classical ones, then whether the model fits."""
    key_figures: Sequence[KeyFigure] = ()
    left_out: str = "observation"
    """What cross-validation leaves out, one at a time."""
    comparison_notes: Sequence[str] = ()
    model_descriptions: dict[str, str] = field(default_factory=dict)
    """Each model's name to what it assumes, in a manager's words."""
    assumption: str = ""
    """What the answer rests on most, and which way it errs if that fails. Shown beside it."""
    summary: Summary | None = None
    status: "StatusInBrief | None" = None
    """Filled in by `report.goals.page`, never by a method."""
