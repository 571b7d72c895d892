"""The report's account of past forecasts, against simple rules and published ones."""

from typing import NamedTuple

from fishcount.inference.forecasts import SIMPLE_RULES, HindcastRow, Skill, skill
from fishcount.methods.run_forecast.compare.details import Details
from fishcount.methods.run_forecast.report import figures
from fishcount.methods.run_forecast.settings import ALL, LAST_GENERATION, PUBLISHED, TOTAL, Settings
from fishcount.report.blocks import Block, Section, Table
from fishcount.report.numbers import MISSING, counted, listed
from fishcount.study.results import Results
from fishcount.study.settings import AVERAGE

RIVALS = {
    "last_year": "last year's run",
    "five_year_mean": "the five-year mean",
    LAST_GENERATION: "the run a generation ago",
    PUBLISHED: "the published forecasts",
}
LEAST_LEAD = 0.02
"""A forecast that is mostly one rule is ahead of it by a hair as often as not."""
_SCORES = (
    "The error is the mean of |forecast / run − 1|, which weighs a forecast that is too high more "
    "than one that is too low. The log error, the mean of |log(forecast / run)|, weighs them "
    f"alike. The forecast counts as better only if both are {LEAST_LEAD:.0%} smaller."
)


class Contest(NamedTuple):
    """The forecast and one rival, over the years that both have."""

    ours: Skill
    theirs: Skill

    @property
    def is_won(self) -> bool:
        ours, theirs = self
        most = 1 - LEAST_LEAD
        return (
            ours["mape"] < most * theirs["mape"] and ours["log_error"] < most * theirs["log_error"]
        )


class Record:
    def __init__(self, results: Results[Settings, Details], details: Details) -> None:
        self.results, self.details = results, details
        self.rows: dict[str, list[HindcastRow]] = {}
        for row in results.rows.get("hindcast", []):
            self.rows.setdefault(row["group"], []).append(row)
        rivers = [group for group in self.rows if group != TOTAL] or list(self.rows)
        self.rows[ALL] = [row for river in rivers for row in self.rows[river]]
        self.skills = {group: skill(rows) for group, rows in self.rows.items()}
        self.contests = {group: _contests(rows) for group, rows in self.rows.items()}
        self.rivers = rivers if len(rivers) > 1 else []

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

    def unbeaten(self, group: str) -> list[str]:
        return [RIVALS[rival] for rival, c in self.contests[group].items() if not c.is_won]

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
        return Section("How good were past forecasts?", blocks)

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
        def inside(model: str, count: int, of: int) -> str:
            return MISSING if model == PUBLISHED else f"{count / of:.0%}"

        rows = [
            [
                "average (the forecast)" if model == AVERAGE else model,
                f"{record['mape']:,.0%}",
                f"{record['log_error']:.2f}",
                inside(model, record["inside_80"], record["years"]),
                inside(model, record["inside_95"], record["years"]),
                f"{record['years']:,}",
            ]
            for model, record in sorted(self.skills[ALL].items(), key=lambda m: m[0] != AVERAGE)
        ]
        header = ["Model", "Error", "Log error", "Inside 80%", "Inside 95%", "Runs"]
        caption, note = f"Every model and rule, {self.span}", "" if self.rivers else _SCORES
        return Table(caption, header, rows, "hindcast", folded=bool(self.rivers), note=note)


def _contests(rows: list[HindcastRow]) -> dict[str, Contest]:
    found = {}
    for rival in RIVALS:
        if cases := {(row["group"], row["year"]) for row in rows if row["model"] == rival}:
            both = [row for row in rows if row["model"] in (AVERAGE, rival)]
            skills = skill([row for row in both if (row["group"], row["year"]) in cases])
            found[rival] = Contest(skills[AVERAGE], skills[rival])
    return found
