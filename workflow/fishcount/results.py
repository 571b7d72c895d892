"""A study's results in memory: what a report is built from, and what a notebook gets."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.inference.comparison import COMPARISON_COLUMNS
from fishcount.inference.summaries import ESTIMATE_COLUMNS, Cell
from fishcount.methods.interface import Analysis, Row, Tables
from fishcount.settings import AVERAGE
from fishcount.tables.findings import BAD_ROW
from fishcount.tables.ledger import Ledger

DIAGNOSTIC_COLUMNS = ("model", "year", "max_rhat", "min_ess_bulk", "divergences", "seconds", "ok")


@dataclass(frozen=True)
class Results:
    name: str
    settings: Any
    """The method's own settings class."""
    data: Tables
    ledger: Ledger
    analyses: dict[str, Analysis]
    """By period name, in the plan's order."""
    fit_records: list[Row]
    """For each fit: its `fit` id, its diagnostics and its `sampler` settings."""
    plan_warnings: list[str] = field(default_factory=list)
    truth: Mapping[Cell, float] = field(default_factory=dict)
    """The true values, when the data are simulated."""

    @property
    def title(self) -> str:
        return self.settings.title or self.name

    @cached_property
    def rows(self) -> dict[str, list[Row]]:
        """The rows of each result table, by the name of its CSV file."""
        tables: dict[str, list[Row]] = {"estimates": [], "comparison": []}
        for analysis in self.analyses.values():
            core = {"estimates": analysis.estimates, "comparison": analysis.comparison}
            for name, rows in (core | analysis.tables).items():
                tables.setdefault(name, []).extend(rows)
        if self.ledger.skipped:
            tables["skipped_rows"] = [problem.model_dump() for problem in self.ledger.skipped]
        return tables | {"diagnostics": self.fit_records}

    def columns(self, table: str) -> list[str]:
        fixed = {
            "estimates": ESTIMATE_COLUMNS,
            "comparison": COMPARISON_COLUMNS,
            "diagnostics": DIAGNOSTIC_COLUMNS,
        }
        return list(fixed.get(table) or next(iter(self.rows[table]), {}))

    def table(self, name: str) -> pd.DataFrame:
        frame = pd.DataFrame(self.rows[name], columns=self.columns(name))
        return frame.astype({"year": "Int64"}) if "year" in frame else frame

    @property
    def estimates(self) -> pd.DataFrame:
        return self.table("estimates")

    @property
    def comparison(self) -> pd.DataFrame:
        return self.table("comparison")

    @property
    def diagnostics(self) -> pd.DataFrame:
        return self.table("diagnostics")

    @property
    def warnings(self) -> list[str]:
        """Everything the reader must see before the answer, gravest first."""
        found = []
        if missed := [record["fit"] for record in self.fit_records if not record["ok"]]:
            found.append(
                f"The sampler missed its checks on {', '.join(missed)}, even after retries. "
                "Do not rely on those estimates, or on an average that includes them. More "
                "`draws` or a higher `adapt_delta` under `sampler` may mend it."
            )
        if skipped := sum(file.rows_dropped.get(BAD_ROW, 0) for file in self.ledger.files):
            found.append(f"Rows left out as unreadable: {skipped:,}. See the Data section.")
        found += [text for analysis in self.analyses.values() for text in analysis.warnings]
        return list(dict.fromkeys([*found, *self.plan_warnings, *self.ledger.warnings]))

    def estimate(
        self, quantity: str, group: str = "", year: int | None = None, model: str = AVERAGE
    ) -> Row | None:
        """One row of estimates.csv, or None where there is none."""
        return self._index.get((model, Cell(quantity, group, year)))

    @cached_property
    def _index(self) -> dict[tuple[str, Cell], Row]:
        return {
            (row["model"], Cell(row["quantity"], row["group"], row["year"])): row
            for row in self.rows["estimates"]
        }


def read_truth(path: Path) -> dict[Cell, float]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return {
                Cell(row["quantity"], row["group"], int(row["year"]) if row["year"] else None): (
                    float(row["value"])
                )
                for row in csv.DictReader(file)
            }
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise FishcountError(
            f"`simulated_truth` must be a CSV file with the columns year, group, quantity and "
            f"value, and {path} is not ({error}). For real data, remove that setting."
        ) from None
