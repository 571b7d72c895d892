"""A study's results in memory: what a report is built from, and what a notebook gets."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Generic

import pandas as pd

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.errors import FishcountError
from fishcount.inference.comparison import COMPARISON_COLUMNS
from fishcount.inference.fit import FitRecord
from fishcount.inference.summaries import ESTIMATE_COLUMNS, Cell, Estimate
from fishcount.study.analysis import Analysis, D
from fishcount.study.cautions import merging
from fishcount.study.cautions.unconfirmed import UNCONFIRMED, unconfirmed_cautions
from fishcount.study.goals import cautions as goal_cautions
from fishcount.study.labels import Labels
from fishcount.study.plan import Tables
from fishcount.study.published.agreement import set_beside
from fishcount.study.published.reading import PublishedFigure
from fishcount.study.settings import S
from fishcount.study.verdict import Misfit, misfit_warning, misfits
from fishcount.tables.record.findings import BAD_ROW
from fishcount.tables.record.ledger import Ledger
from fishcount.tables.record.problems import first_few

PART = "part"
DIAGNOSTIC_COLUMNS = ("model", "year", "max_rhat", "min_ess_bulk", "divergences", "seconds", "ok")


@dataclass(frozen=True)
class Results(Generic[S, D]):
    name: str
    settings: S
    data: Tables
    ledger: Ledger
    analyses: dict[str, Analysis[D]]
    """By period name, in the plan's order."""
    fit_records: list[FitRecord]
    plan_warnings: list[Caution] = field(default_factory=list)
    truth: Mapping[Cell, float] = field(default_factory=dict)
    """The true values, when the data are simulated."""
    part: str = ""
    """The values of `by` that this part of a study has, joined by `/`."""
    parts: "Mapping[str, Results[S, D]]" = field(default_factory=dict)
    """For a study with `by`, each part's own results. This one's tables hold all of theirs."""
    unfitted: Mapping[str, str] = field(default_factory=dict)
    """The parts that have no results, each with the reason."""
    published: list[PublishedFigure] = field(default_factory=list)
    """The figures of the study's `published` file, for all of its parts."""
    summed: tuple[str, ...] = ()
    """For a part that `add_up` made, the labels of the parts in it."""

    @property
    def title(self) -> str:
        whole = self.settings.title or self.name
        return f"{whole}: {self.labels.name(self.part)}" if self.part else whole

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self.settings.labels)

    @cached_property
    def rows(self) -> dict[str, list[Any]]:
        """The rows of each result table, by the name of its CSV file."""
        tables: dict[str, list[Any]] = {"estimates": [], "comparison": []}
        for analysis in self.analyses.values():
            core: dict[str, list[Any]] = {
                "estimates": analysis.estimates,
                "comparison": analysis.comparison,
            }
            for name, rows in (core | analysis.tables).items():
                tables.setdefault(name, []).extend(rows)
        if figures := self._own_published():
            ours = tables["estimates"], tables["comparison"]
            tables["published"] = set_beside(figures, *ours, self.part)
        if self.ledger.skipped:
            tables["skipped_rows"] = [problem.model_dump() for problem in self.ledger.skipped]
        tables["diagnostics"] = self.fit_records
        tables = {
            name: [{**r, PART: r.get(PART, self.part)} for r in rows]
            for name, rows in tables.items()
        }
        for part in self.parts.values():
            for name, rows in part.rows.items():
                tables.setdefault(name, []).extend(rows)
        return tables

    def _own_published(self) -> list[PublishedFigure]:
        """A part has its own figures. The whole study has those that no part could take."""
        if self.part:
            return [figure for figure in self.published if figure["part"] == self.part]
        return [figure for figure in self.published if figure["part"] not in self.parts]

    def columns(self, table: str) -> list[str]:
        fixed = {
            "estimates": ESTIMATE_COLUMNS,
            "comparison": COMPARISON_COLUMNS,
            "diagnostics": DIAGNOSTIC_COLUMNS,
        }
        names = fixed.get(table) or tuple({key: None for row in self.rows[table] for key in row})
        return [*(name for name in names if name != PART), PART]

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

    @cached_property
    def misfits(self) -> list[Misfit]:
        return misfits(self.analyses)

    @property
    def passes_checks(self) -> bool:
        """Whether every fit converged, and the models fit the data of the last two periods."""
        recent = [name for name, analysis in self.analyses.items() if analysis.checks][-2:]
        fits = not any(misfit.period in recent for misfit in self.misfits)
        return fits and all(record["ok"] for record in self.fit_records)

    @property
    def is_trusted(self) -> bool:
        """Whether the headline may say more than "possibly"."""
        return self.passes_checks and not any(caution.lowers_trust for caution in self.cautions)

    @cached_property
    def warnings(self) -> list[str]:
        """The text of everything that the reader must see before the answer, gravest first."""
        return [
            str(caution) for caution in merging.merged(self.cautions) if caution.level == "warning"
        ]

    @property
    def notes(self) -> list[str]:
        """The text of the cautions that stand further down the report."""
        return [
            str(caution) for caution in merging.merged(self.cautions) if caution.level == "note"
        ]

    @cached_property
    def cautions(self) -> list[Caution]:
        """The warnings and notes of every step, gravest first."""
        found = unconfirmed_cautions(self.settings) + self._warnings_of_parts()
        if missed := [record["fit"] for record in self.fit_records if not record["ok"]]:
            found.append(
                Caution(
                    "not_converged",
                    f"The sampler missed its checks on {first_few(missed)}, even after retries. "
                    "Do not rely on those estimates, or on an average that includes them. More "
                    "`draws` or a higher `adapt_delta` under `sampler` may mend it.",
                )
            )
        if self.misfits:
            found.append(misfit_warning(self.misfits))
        others = []
        if skipped := sum(file.rows_dropped.get(BAD_ROW, 0) for file in self.ledger.files):
            others.append(
                Caution(
                    "rows_skipped",
                    f"Rows left out as unreadable: {skipped:,}. The answer is as if they had never "
                    "been sampled. The Data section lists them.",
                )
            )
        others += self._warnings_of_goals()
        others += self._warnings_of_periods()
        others += [*self.plan_warnings, *self.ledger.warnings]
        found += sorted(map(Caution.of, others), key=lambda caution: not caution.lowers_trust)
        return list(dict.fromkeys(found))

    def _warnings_of_periods(self) -> Iterator[Caution]:
        """Latest first. A year's are notes once two later years make the whole headline."""
        names = list(self.analyses)
        past = names[:-2] if names and names[-1].isdigit() else []
        for name, analysis in reversed(self.analyses.items()):
            for caution in analysis.warnings:
                is_past = name in past and not caution.lowers_trust
                yield Caution(caution.code, caution, level="note") if is_past else caution

    def _warnings_of_goals(self) -> list[Caution]:
        rows, found = self.rows["estimates"], list[Caution]()
        if self.analyses:
            found += goal_cautions.of_status(self.settings.for_part(self.part), rows)
        if not self.part:
            places = {*self.parts, *self.unfitted, *(row["group"] for row in rows)}
            found += goal_cautions.unused_entries(self.settings, places)
        return found

    def _warnings_of_parts(self) -> list[Caution]:
        found = []
        if failed := [label for label, part in self.parts.items() if not part.passes_checks]:
            found.append(
                Caution(
                    "parts_misfit", f"The models failed their checks for {first_few(failed, 8)}."
                )
            )
        if self.unfitted:
            found.append(
                Caution(
                    "parts_unfitted", f"There is no estimate for {first_few(self.unfitted, 8)}."
                )
            )
        own = {
            label: merging.merged(c for c in part.cautions if c.code != UNCONFIRMED)
            for label, part in self.parts.items()
        }
        merged = merging.of_parts(own, sum(not part.summed for part in self.parts.values()))
        return found + sorted(merged, key=lambda caution: not caution.lowers_trust)

    def estimate(
        self,
        quantity: str,
        group: str = "",
        year: int | None = None,
        model: str = AVERAGE,
        part: str | None = None,
    ) -> Estimate | None:
        """One row of estimates.csv, or None where there is none."""
        if self.parts:
            if part is None:
                raise ValueError(f"name a `part`: {first_few(self.parts)}")
            own = self.parts.get(part)
            return own.estimate(quantity, group, year, model) if own else None
        return self._index.get((model, Cell(quantity, group, year)))

    @cached_property
    def _index(self) -> dict[tuple[str, Cell], Estimate]:
        return {
            (row["model"], Cell(row["quantity"], row["group"], row["year"])): row
            for row in self.rows["estimates"]
        }


def read_truth(path: Path, part: str = "") -> dict[Cell, float]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return {
                Cell(row["quantity"], row["group"], int(row["year"]) if row["year"] else None): (
                    float(row["value"])
                )
                for row in csv.DictReader(file)
                if row.get(PART, "") == part
            }
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise FishcountError(
            f"`simulated_truth` must be a CSV file with the columns year, group, quantity and "
            f"value, and {path} is not ({error}). For real data, remove that setting."
        ) from None
