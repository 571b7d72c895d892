"""The cleaned sites, as the arrays that planning, analysis and the report share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

DENSITY, CAPTURE = "covariates", "capture_covariates"
"""The roles of the covariates."""


@dataclass(frozen=True)
class Survey:
    """The rows of one year, or of a study with no years. `cleaning.clean` lists the columns."""

    sites: pd.DataFrame

    @cached_property
    def fished(self) -> pd.DataFrame:
        return self.sites[self.sites["catch_1"].notna()]

    @cached_property
    def index_only(self) -> pd.DataFrame:
        return self.sites[self.sites["catch_1"].isna()]

    @cached_property
    def names(self) -> list[str]:
        """The names of the fished sites. The arrays below are in the same order."""
        return list(self.fished["site"])

    @cached_property
    def catches(self) -> np.ndarray:
        """The catches as (site, pass), with NaN after a site's last pass. They may be weights."""
        return self.fished.filter(regex="^catch_").to_numpy(float)

    @cached_property
    def counts(self) -> np.ndarray:
        """`catches` as whole fish."""
        return np.round(self.catches)

    @cached_property
    def effort(self) -> np.ndarray | None:
        """The efforts as (site, pass), in the user's unit."""
        efforts = self.fished.filter(regex="^effort_")
        return efforts.to_numpy(float) if self._has("effort_1") else None

    @cached_property
    def pass_rows(self) -> pd.DataFrame:
        """The capture covariates, with a row for each pass fished, site after site."""
        site, number = np.nonzero(np.isfinite(self.counts))
        rows = pd.DataFrame(index=range(len(site)))
        for header in (c.partition(":")[2] for c in self.sites if c.startswith("capture_1:")):
            by_pass = [self.fished[f"capture_{n}:{header}"] for n in range(1, number.max() + 2)]
            stacked = pd.concat(by_pass, ignore_index=True)
            rows[f"{CAPTURE}:{header}"] = stacked.array[number * len(self.names) + site]
        return rows

    @cached_property
    def passes(self) -> np.ndarray:
        return np.isfinite(self.counts).sum(axis=1)

    @cached_property
    def caught(self) -> np.ndarray:
        return np.nansum(self.counts, axis=1)

    @cached_property
    def index(self) -> np.ndarray:
        return self.fished["index"].to_numpy(float)

    @cached_property
    def has_area(self) -> bool:
        return self._has("area_m2")

    @cached_property
    def has_length(self) -> bool:
        """Whether length stands in for area."""
        return not self.has_area and self._has("length_m")

    @cached_property
    def area(self) -> np.ndarray:
        return self.area_of(self.fished)

    @cached_property
    def places(self) -> np.ndarray:
        """Each site's stretch of water. Repeat visits, and species listed as sites, share one."""
        return self.fished["place" if "place" in self.sites else "site"].to_numpy(object)

    @cached_property
    def series(self) -> np.ndarray:
        """Each site's name without its date, by which one year is matched with another."""
        return self.fished["series" if "series" in self.sites else "site"].to_numpy(object)

    @cached_property
    def place_count(self) -> int:
        return len(set(self.places))

    @cached_property
    def visits(self) -> np.ndarray:
        """A number for each place on each occasion."""
        occasions = self.fished["occasion"] if "occasion" in self.sites else [""] * len(self.names)
        return pd.factorize(pd.Series(list(zip(self.places, occasions, strict=True))))[0]

    @cached_property
    def weights(self) -> np.ndarray:
        """Each site's part in the total, where a place counts once, at the mean of its visits."""
        return 1 / pd.Series(self.visits).groupby(self.places).transform("nunique").to_numpy()

    @cached_property
    def total_area(self) -> float:
        """The area of all the places, each counted once."""
        return float(pd.Series(self.area * self.weights).groupby(self.visits).max().sum())

    def place_sizes(self, measure: str) -> pd.Series:
        """Each place's mean size over its visits, in a frame's measure."""
        sizes = self.fished[measure].to_numpy(float) if measure in self.sites else 1.0
        return pd.Series(sizes * self.weights, self.places).groupby(level=0).sum()

    @cached_property
    def least_total(self) -> float:
        return float(self.weights @ self.caught)

    @cached_property
    def mixes_years(self) -> bool:
        """Whether the sites are of several years that cannot be told apart by place."""
        return "mixes_years" in self.sites

    @cached_property
    def shows_capture(self) -> bool:
        """Whether any site with fish has a second pass, which shows the share that is caught."""
        return bool(self.caught[self.passes > 1].any())

    @cached_property
    def shows_falling(self) -> bool:
        """Whether any site with fish has a third pass, which shows whether that share falls."""
        return bool(self.caught[self.passes > 2].any())

    @cached_property
    def undepleted(self) -> np.ndarray:
        """Sites whose catches per effort show no downward trend over two or more passes."""
        effort = np.nan_to_num(np.isfinite(self.counts) if self.effort is None else self.effort)
        # On the scale of effort spent, so that a short pass with a few fish counts for little.
        from_middle = effort.cumsum(axis=1) - (effort + effort.sum(axis=1, keepdims=True)) / 2
        trend = np.nansum(self.counts * from_middle, axis=1)
        return (trend >= 0) & (self.passes > 1) & (self.caught > 0)

    def area_of(self, sites: pd.DataFrame) -> np.ndarray:
        """Each site's area, or its length where there are no areas, or else 1."""
        if self.has_area or self.has_length:
            return sites["area_m2" if self.has_area else "length_m"].to_numpy(float)
        return np.ones(len(sites))

    def effort_in(self, standard: float) -> np.ndarray | None:
        """`effort` in standard passes, each `standard` units of effort for a unit of area."""
        return None if self.effort is None else self.effort / self.area[:, None] / standard

    @cached_property
    def usual_effort(self) -> float:
        """The median first pass's effort for a unit of area."""
        return 1.0 if self.effort is None else float(np.median(self.effort[:, 0] / self.area))

    def _has(self, column: str) -> bool:
        return column in self.sites and bool(self.fished[column].notna().all())


def by_year(sites: pd.DataFrame) -> dict[int, Survey]:
    """Each year's rows, without the passes that only other years have."""
    years = {}
    for _, rows in sites.groupby("year"):
        unused = rows.filter(regex=r"^(catch|effort|capture)_").isna().all()
        kept = rows.drop(columns=unused.index[unused]).reset_index(drop=True)
        years[int(rows["year"].iloc[0])] = Survey(kept)
    return years


def compared_with(years: Mapping[int, Survey], year: int) -> int | None:
    """The last year before this one in which one of its sites was fished."""
    sites = set(years[year].series)
    return max((y for y in years if y < year and sites & set(years[y].series)), default=None)
