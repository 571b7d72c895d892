"""The report's account of past forecasts, against simple rules and published ones."""

from collections.abc import Collection
from functools import cached_property

from fishcount.core.names import AVERAGE
from fishcount.inference.forecasts import SIMPLE_RULES, HindcastRow, Skill, skill
from fishcount.methods.run_forecast.compare.details import Details
from fishcount.methods.run_forecast.report import figures
from fishcount.methods.run_forecast.settings import ALL, LAST_GENERATION, PUBLISHED, TOTAL, Settings
from fishcount.report import forecast_record
from fishcount.report.blocks import Block, Section, Table
from fishcount.report.forecast_record import LEAST_LEAD
from fishcount.report.numbers import MISSING, counted, listed
from fishcount.report.view import StudyView

RIVALS = {
    "last_year": "last year's run",
    "five_year_mean": "the five-year mean",
    LAST_GENERATION: "the run a generation ago",
    PUBLISHED: "the published forecasts",
}
_SCORES = (
    "The error is the mean of |forecast / run − 1|, which weighs a forecast that is too high more "
    "than one that is too low. The log error, the mean of |log(forecast / run)|, weighs them "
    f"alike. The forecast counts as better only if both are {LEAST_LEAD:.0%} smaller."
)


class Record(StudyView[Settings, Details]):
    """It is false when no past year could be forecast."""

    @cached_property
    def _by_group(self) -> dict[str, list[HindcastRow]]:
        rows: dict[str, list[HindcastRow]] = {}
        for row in self.results.rows.get("hindcast", []):
            rows.setdefault(row["group"], []).append(row)
        return rows

    @cached_property
    def rivers(self) -> list[str]:
        """Those with a record, if there are several."""
        rivers = [group for group in self._by_group if group != TOTAL]
        return rivers if len(rivers) > 1 else []

    @cached_property
    def rows(self) -> dict[str, list[HindcastRow]]:
        """The hindcasts of each river, of the total, and of `all` the rivers."""
        rivers = [group for group in self._by_group if group != TOTAL] or list(self._by_group)
        return self._by_group | {ALL: [row for river in rivers for row in self._by_group[river]]}

    @cached_property
    def skills(self) -> dict[str, dict[str, Skill]]:
        return {group: skill(rows) for group, rows in self.rows.items()}

    @cached_property
    def contests(self) -> dict[str, dict[str, forecast_record.Contest]]:
        return {group: forecast_record.contests(rows, RIVALS) for group, rows in self.rows.items()}

    def __bool__(self) -> bool:
        return bool(self.rows[ALL])

    @property
    def span(self) -> str:
        years = sorted({row["year"] for row in self.rows[ALL]})
        return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])

    @property
    def is_cyclic(self) -> bool:
        """Whether the whole run has been far more like the last generation than the last years."""
        skills = self.skills.get(TOTAL, self.skills[ALL])
        errors = {rule: skills[rule]["log_error"] for rule in skills if rule in SIMPLE_RULES}
        return LAST_GENERATION in skills and all(
            skills[LAST_GENERATION]["log_error"] < 0.8 * error for error in errors.values()
        )

    def unbeaten(self, group: str, among: Collection[str] = RIVALS) -> list[str]:
        """The names of the rivals that the forecast has not beaten."""
        lost = [rival for rival, contest in self.contests[group].items() if not contest.is_won]
        return [RIVALS[rival] for rival in lost if rival in among]

    def verdict(self) -> str:
        """How far to trust the forecast, and where it has added nothing."""
        ours, contests = self.skills[ALL][AVERAGE], self.contests[ALL]
        rules = [
            f"{contest.theirs['mape']:,.0%} for {RIVALS[rival]}"
            for rival, contest in contests.items()
            if rival != PUBLISHED
        ]
        too_high = sum(
            row["median"] > row["observed"] for row in self.rows[ALL] if row["model"] == AVERAGE
        )
        text = (
            f"Made afresh for {self.span} from earlier years alone, the forecast missed "
            f"{'a river' if self.rivers else 'the run'} by {ours['mape']:,.0%} on average, against "
            f"{listed(rules)}. Of {counted(ours['years'], 'run')}, it was too high for "
            f"{too_high:,}, and its 80% interval held {ours['inside_80']:,}."
        )
        if published := contests.get(PUBLISHED):
            text += (
                f" On the {counted(published.ours['years'], 'run')} with a published forecast, "
                f"that missed by {published.theirs['mape']:,.0%} and this by "
                f"{published.ours['mape']:,.0%}."
            )
        groups = [*self.rivers, TOTAL] if self.rivers else [ALL]
        for rival, name in RIVALS.items():
            contested = {g: c for g in groups if (c := self.contests.get(g, {}).get(rival))}
            if lost := [
                "the total" if g == TOTAL else g for g, c in contested.items() if not c.is_won
            ]:
                where = f" for {listed(lost)}" if self.rivers else ""
                text += f" It has done no better than {name}{where}."
        return text

    def section(self) -> Section:
        blocks: list[Block] = [self._rivers_table()] if self.rivers else []
        blocks.append(self._models_table())
        if PUBLISHED in self.skills[ALL]:
            blocks.append(
                "Published forecasts were made from the data of their day. Ours were made from "
                "returns as revised since, which flatters ours."
            )
        if len(self.details["rivers"]) > 1:
            blocks.append(figures.river_figure(self.results, self.details))
        return Section(forecast_record.TITLE, blocks)

    def _rivers_table(self) -> Table:
        rivals = [rival for rival in RIVALS if rival in self.skills[ALL]]
        names = {ALL: "Mean of the rivers", TOTAL: "Total"}
        rows = [
            [
                names.get(group, group),
                *(self._error(group, model) for model in (AVERAGE, *rivals)),
            ]
            for group in (*self.rivers, ALL, TOTAL)
            if group in self.skills
        ]
        titles = [RIVALS[rival].removeprefix("the ").capitalize() for rival in rivals]
        caption, header = f"Error by river, {self.span}", ["River", "Forecast", *titles]
        note = "* The forecast did no better. " if any(map(self.unbeaten, self.skills)) else ""
        return Table(caption, header, rows, "hindcast", len(rows) > 15, note=note + _SCORES)

    def _error(self, group: str, model: str) -> str:
        if model not in self.skills[group]:
            return MISSING
        contest = self.contests[group].get(model)
        mark = "*" if contest and not contest.is_won else ""
        return f"{mark}{self.skills[group][model]['mape']:,.0%}"

    def _models_table(self) -> Table:
        columns = ["error", "log_error", "share_80", "share_95", "runs"]
        names = {AVERAGE: "average (the forecast)"}
        rows = forecast_record.skill_rows(self.skills[ALL], columns, names)
        header = ["Model", "Error", "Log error", "Inside 80%", "Inside 95%", "Runs"]
        caption, note = f"Every model and rule, {self.span}", "" if self.rivers else _SCORES
        return Table(caption, header, rows, "hindcast", folded=bool(self.rivers), note=note)
