"""A removal study's results, as the page and its figures ask for them."""

from functools import cached_property
from typing import TypeVar, cast

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.interface import Row
from fishcount.methods.removal.clean.survey import Survey, by_year
from fishcount.methods.removal.compare.details import Details
from fishcount.methods.removal.settings import Settings
from fishcount.report.numbers import in_fish, whole
from fishcount.report.view import StudyView

_SUMMARIES = ("mean", "sd", "q2.5", "median", "q97.5")
_AnyRow = TypeVar("_AnyRow", Estimate, Row)


class View(StudyView[Settings, Details]):
    """One year of a removal study, or the whole of a study with no years."""

    @cached_property
    def survey(self) -> Survey:
        sites = self.results.data["sites"]
        if self.year is None:
            return Survey(sites)
        return by_year(sites[sites["year"] == self.year])[self.year]

    @cached_property
    def models(self) -> list[str]:
        """The names of the fitted models, the heaviest first."""
        return sorted(self.details["weights"], key=lambda model: -self.details["weights"][model])

    @property
    def is_prior(self) -> bool:
        """Whether nothing shows what share of the fish was caught."""
        return not self.survey.shows_capture and self.details.get("capture_source") != "earlier"

    @property
    def per(self) -> str:
        if self.survey.has_length:
            return "per 100 m of stream"
        return "per 100 m²" if self.survey.has_area else "per site"

    @property
    def multiplier(self) -> int:
        """The factor from the density of the result files to that of the page."""
        return 100 if self.survey.has_area or self.survey.has_length else 1

    def row(self, quantity: str, site: str = "", model: str = AVERAGE) -> Estimate | None:
        """A row of estimates.csv, with any density in the page's unit."""
        row = super().row(quantity, site, model)
        return self.in_page_unit(row) if row and quantity.endswith("density") else row

    def in_page_unit(self, row: _AnyRow) -> _AnyRow:
        values = cast(Row, row)
        known = {key: values[key] for key in _SUMMARIES if values.get(key) is not None}
        negligible = (row["q97.5"] or 0) / 1e5  # an empty site's lower limit reads better as 0
        scaled = {key: x * self.multiplier * (x > negligible) for key, x in known.items()}
        return cast(_AnyRow, values | scaled)

    @cached_property
    def ranked(self) -> list[tuple[str, Estimate]]:
        """Every site that has a density, with that row, densest first."""
        rows = ((site, self.row("density", site)) for site in self.survey.sites["site"])
        known = [(site, row) for site, row in rows if row and row["median"] is not None]
        return sorted(known, key=lambda pair: -pair[1]["median"])

    @property
    def total(self) -> tuple[str, str]:
        return in_fish(self.row("total_abundance"), self.survey.least_total)

    @property
    def river(self) -> Estimate | None:
        """The whole river's fish, where a frame gives them and they are not the prior's."""
        return None if self.is_prior else self.row("river_abundance")

    @property
    def on_average(self) -> str:
        return " at an average visit" if (self.survey.weights < 1).any() else ""

    def catches(self, site: int) -> str:
        return " + ".join(map(whole, self.survey.counts[site, : self.survey.passes[site]]))
