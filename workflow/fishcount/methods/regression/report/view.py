"""A study's results as its page reads them, whichever version stored them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.inference.summaries import Estimate
from fishcount.methods.regression.compare.details import Details
from fishcount.methods.regression.settings import Family, Settings
from fishcount.report.numbers import in_percent, point, span
from fishcount.study.results import Results
from fishcount.study.settings import AVERAGE


class Fitted(NamedTuple):
    family: Family
    degree: int
    year_deviations: bool


@dataclass(frozen=True)
class View:
    results: Results[Settings, Details]
    details: Details
    rows: pd.DataFrame
    models: dict[str, Fitted]
    predictor: str
    response: str
    yearly: bool
    is_trusted: bool
    """Whether the headline may say "very likely"."""

    @classmethod
    def of(cls, results: Results[Settings, Details]) -> "View":
        details, labels = results.analyses["all"].details, results.data["labels"].iloc[0]
        models = {
            name: Fitted(
                row["family"],
                row["degree"] if "degree" in row else results.settings.models[name].degree,
                row.get("year_deviations", False),
            )
            for row in results.data["models"].to_dict("records")
            if (name := row["model"]) in details["medians"]
        }
        rows, predictor = results.data["observations"], labels["predictor"]
        looks_yearly = predictor.casefold() == "year" and (rows["predictor"] % 1 == 0).all()
        yearly = bool(labels.get("yearly", looks_yearly))
        is_doubted = details.get("is_doubted") or labels.get("has_unread")
        is_trusted = results.is_trusted and not is_doubted
        return cls(
            results, details, rows, models, predictor, labels["response"], yearly, is_trusted
        )

    @property
    def first(self) -> str:
        return self.details["groups"][0]

    @property
    def last(self) -> str:
        return self.details["groups"][-1]

    @property
    def sites(self) -> int:
        return self.rows["site"].nunique() if "site" in self.rows else 1

    @property
    def per_site(self) -> str:
        """What to add to the response's name, where a level is a count at the mean site."""
        is_count = self.best.family in ("poisson", "negative_binomial")
        return " per site" * (self.sites > 1 and is_count and "effort" not in self.rows)

    @property
    def has_slope(self) -> bool:
        return any(model.degree for model in self.models.values())

    @property
    def has_index(self) -> bool:
        return any(model.year_deviations for model in self.models.values())

    @property
    def best(self) -> Fitted:
        return self.models[self.details["best"]]

    @property
    def observed(self) -> np.ndarray:
        """Each row's response, per trial or unit of effort."""
        return (self.rows["response"] / self.rows["trials"] / self.rows.get("effort", 1)).to_numpy()

    @property
    def is_share(self) -> bool:
        return self.best.family == "binomial"

    def level(self, row: Estimate | None) -> tuple[str, str]:
        """A level of the response, and its interval."""
        return in_percent(row) if self.is_share else (point(row), span(row))

    def change(self, row: Estimate | None) -> tuple[str, str]:
        """A difference of levels, and its interval. That of shares is in percentage points."""
        size, reach = self.level(row)
        return size.replace("%", ""), reach.replace("%", "")

    def series(self, quantity: str) -> list[Estimate | None]:
        return [self.results.estimate(quantity, group) for group in self.details["groups"]]

    def decline(self, model: str = AVERAGE) -> float:
        row = self.results.estimate("decline", model=model)
        return row["mean"] if row else np.nan


def shown(group: str, digits: int = 7) -> str:
    """A predictor value. Years take no thousands separator."""
    value = float(group)
    if abs(value) < 10_000:
        return f"{value:.{digits}g}"
    return f"{value:,.7g}" if abs(value) < 1e6 else f"{value:,.0f}"
