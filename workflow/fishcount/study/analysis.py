"""What a method finds in one period."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, cast

from fishcount.core.caution import Caution, stored_cautions
from fishcount.core.files import Json
from fishcount.inference.comparison import ComparisonRow
from fishcount.inference.predictive import Check
from fishcount.inference.summaries import Draws, Estimate

Row = dict[str, Any]
"""A row of a method's own table."""

D = TypeVar("D", bound=Mapping[str, Any])
"""A method's `Details`: the TypedDict that its analysis writes and its page reads."""


@dataclass(frozen=True)
class Analysis(Generic[D]):
    estimates: list[Estimate]
    comparison: list[ComparisonRow] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    details: D = field(default_factory=lambda: cast(D, {}))
    """Small JSON-ready values for the report's figures, which never open a fit."""
    tables: dict[str, list[Row]] = field(default_factory=dict)
    """Further files, results/<study>/<name>.csv. Every row has the same keys."""
    checks: list[Check] = field(default_factory=list)
    """Every model's predictive checks, which `study.verdict` judges."""
    draws: Draws = field(default_factory=dict, repr=False, compare=False)
    """The average's draws, for shared steps in the same job. Only `add_up` has some stored."""

    def __post_init__(self) -> None:
        self.warnings[:] = map(Caution.of, self.warnings)  # stored forms, and plain text

    def stored(self) -> Json:
        """The fields as JSON takes them. `Analysis(**stored)` opens them again."""
        fields = vars(self) | {"warnings": stored_cautions(self.warnings)}
        return {name: value for name, value in fields.items() if name != "draws"}
