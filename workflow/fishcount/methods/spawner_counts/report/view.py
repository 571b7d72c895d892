"""A study's results, as the parts of its report ask for them."""

from functools import cached_property

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_counts.compare.details import Curve, Details, Run
from fishcount.methods.spawner_counts.compare.expansion import Expansion, by_run
from fishcount.methods.spawner_counts.settings import TOTAL, Settings
from fishcount.report.view import StudyView


class View(StudyView[Settings, Details]):
    @cached_property
    def curves(self) -> list[Curve]:
        """The river-years, latest first."""
        return sorted(self.details["curves"], key=lambda curve: (-curve["year"], curve["river"]))

    @cached_property
    def rivers(self) -> list[str]:
        return sorted({curve["river"] for curve in self.curves})

    @cached_property
    def years(self) -> list[int]:
        return sorted({curve["year"] for curve in self.curves})

    @cached_property
    def latest(self) -> list[Curve]:
        return [curve for curve in self.curves if curve["year"] == self.years[-1]]

    @property
    def quantity(self) -> str:
        return "spawners" if self.settings.gives_spawners else "fish_days"

    @property
    def unit(self) -> str:
        return self.quantity.replace("_", "-")

    @property
    def everywhere(self) -> str:
        """The group that stands for all the rivers."""
        return TOTAL if len(self.rivers) > 1 else self.rivers[0]

    @property
    def answer(self) -> Estimate | None:
        return self.results.estimate(self.quantity, self.everywhere, self.years[-1])

    @property
    def is_complete(self) -> bool:
        """Whether every river was surveyed every year."""
        return len(self.curves) == len(self.rivers) * len(self.years)

    @cached_property
    def like_years(self) -> list[Estimate]:
        """The answer, after those of the earlier years that cover the same rivers."""
        if len(self.latest) == 1:
            group, years = self.latest[0]["river"], self.years
        else:
            rivers: dict[int, set[str]] = {year: set() for year in self.years}
            for curve in self.curves:
                rivers[curve["year"]].add(curve["river"])
            group, years = TOTAL, [y for y in self.years if rivers[y] == rivers[self.years[-1]]]
        rows = [self.results.estimate(self.quantity, group, year) for year in years]
        return [row for row in rows if row]

    def of(self, curve: Run, quantity: str = "", model: str = AVERAGE) -> Estimate | None:
        return self.results.estimate(
            quantity or self.quantity, curve["river"], curve["year"], model
        )

    @cached_property
    def expansions(self) -> list[Expansion]:
        """Each run's residence time and efficiency, in the order of `details["curves"]`."""
        return by_run(self.settings, self.results.data.get("runs"), len(self.curves))

    @property
    def saw_no_fish(self) -> bool:
        return all(curve["gap"] == "zeros" for curve in self.latest)

    @property
    def missed_the_run(self) -> bool:
        """Whether most of the latest year's fish are in runs that the surveys do not show."""
        rows = [(curve["gap"], self.of(curve)) for curve in self.latest]
        sizes = [(gap, row["median"] or 0) for gap, row in rows if row]
        return 2 * sum(size for gap, size in sizes if gap) > sum(size for _, size in sizes)
