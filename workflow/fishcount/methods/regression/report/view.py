"""A study's results as its page reads them, whichever version stored them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.regression.clean.sites import DRAWN, modelled
from fishcount.methods.regression.compare.details import Details
from fishcount.methods.regression.fit.planning import is_too_few
from fishcount.methods.regression.settings import Family, Settings
from fishcount.report.numbers import in_percent, point, span
from fishcount.report.view import StudyView


class Fitted(NamedTuple):
    family: Family
    degree: int
    year_deviations: bool


class View(StudyView[Settings, Details]):
    @cached_property
    def rows(self) -> pd.DataFrame:
        return modelled(self.results.data)

    @property
    def has_random_sites(self) -> bool:
        return DRAWN in self.rows

    @cached_property
    def _labels(self) -> pd.Series:
        return self.results.data["labels"].iloc[0]

    @property
    def predictor(self) -> str:
        return self._labels["predictor"]

    @property
    def response(self) -> str:
        return self._labels["response"]

    @cached_property
    def models(self) -> dict[str, Fitted]:
        """The models that were fitted.

        Format 1 stored neither their degree nor their deviations.
        """
        return {
            name: Fitted(
                row["family"],
                row["degree"] if "degree" in row else self.settings.models[name].degree,
                row.get("year_deviations", False),
            )
            for row in self.results.data["models"].to_dict("records")
            if (name := row["model"]) in self.details["medians"]
        }

    @cached_property
    def yearly(self) -> bool:
        is_whole = (self.rows["predictor"] % 1 == 0).all()
        return bool(self._labels.get("yearly", self.predictor.casefold() == "year" and is_whole))

    @property
    def is_trusted(self) -> bool:
        """As `Results.is_trusted`. Format 2 kept two flags in place of the cautions' own."""
        was_doubted = self.details.get("is_doubted") or self._labels.get("has_unread")
        return self.results.is_trusted and not was_doubted

    @property
    def too_few_fish(self) -> bool:
        return is_too_few(self.rows, self.best.family)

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
        has_sites = self.sites > 1 or self.has_random_sites
        return " per site" if has_sites and is_count and "effort" not in self.rows else ""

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
