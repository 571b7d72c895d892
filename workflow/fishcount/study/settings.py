"""The settings that every study has, whatever its method."""

import re
import sys
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, field_validator, model_validator

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.core.strict import Strict
from fishcount.study.goals.settings import Goals, Statuses, only_naming, within_part, without_totals
from fishcount.study.totals.settings import TOTAL, Additive, check_add_up
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import header_key

NAME_PATTERN = r"\w[\w-]{0,59}"
_WINDOWS_DEVICES = r"con|prn|aux|nul|(com|lpt)[1-9¹²³]"

Weighting = Literal["pseudo_bma_plus", "pseudo_bma", "stacking"]


def _safe_in_paths(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError(
            f"'{name}' becomes a folder name, so use up to 60 letters, digits, _ and -"
        )
    if sys.platform == "win32" and re.fullmatch(_WINDOWS_DEVICES, name, re.I):
        raise ValueError(f"'{name}' becomes a folder name, and Windows keeps it for a device")
    return name


Name = Annotated[str, AfterValidator(_safe_in_paths)]


def _month_and_day(given: str) -> str:
    try:
        month, day = map(int, given.split("-"))
        return f"{date(2001, month, day):%m-%d}"
    except (ValueError, OverflowError):
        raise ValueError("give the month and then the day, such as 07-01 for 1 July") from None


MonthDay = Annotated[str, AfterValidator(_month_and_day)]


def refuse_names_alike(names: list[str]) -> None:
    """Refuse names that differ only in case, since they would share a folder on macOS."""
    folded = [name.casefold() for name in names]
    alike = [name for name in names if folded.count(name.casefold()) > 1]
    if alike:
        raise ValueError(f"the names {', '.join(alike)} differ only in case; rename one")


class SamplerSettings(Strict):
    engine: Literal["auto", "cmdstan", "stanli"] = Field(
        default="auto", description="`auto` takes CmdStan where it is installed, else stanli."
    )
    chains: int = Field(default=4, ge=2, le=64, description="Markov chains per fit.")
    warmup: int | None = Field(
        default=None, ge=20, description="Warm-up iterations per chain. Default: the method's."
    )
    draws: int | None = Field(
        default=None, ge=20, description="Draws kept per chain. Default: the method's."
    )
    seed: int = Field(default=1, ge=0, description="Each fit's own seed is derived from this.")
    adapt_delta: float | None = Field(
        default=None, gt=0, lt=1, description="Target acceptance rate. Default: the method's."
    )


class Download(Strict):
    url: str = Field(description="Where the file is published.")
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$", description="The file's SHA-256.")
    path: str = Field(description="Where to keep it, relative to the study folder.")


class StudySettings(Strict):
    """A method extends this with its own settings, and narrows `models` to its options."""

    reserved_models: ClassVar[tuple[str, ...]] = ()
    """Names that the method itself uses in the `model` column."""
    goal_quantities: ClassVar[tuple[str, ...]] = ()
    """What an `escapement_goal` is held against. In a year that has several, the last."""
    without_a_run: ClassVar[Caution] = Caution(
        "no_status", "There is no status against the `escapement_goal`: these data give no run."
    )
    """What to say when the results have none of those."""
    groups_may_be_years: ClassVar[bool] = False
    """Whether `estimates.csv` may have a year as its `group`."""

    method: str = Field(description="The statistical method.")
    data: DataSettings = Field(description="The field files and how to read them.")
    by: list[str] = Field(
        default=[],
        description="Headers whose values split the study into parts, such as species or lakes. "
        "Each part is fitted as a study of its own.",
    )
    add_up: list[str] = Field(
        default=[],
        description="Headers of `by` whose parts are separate fish in the same water, such as size "
        "classes. Adds a part `total`, their [sum](data.md#size-classes-and-their-total).",
    )
    unconfirmed: dict[str, list[Any]] = Field(
        default={},
        description="Written by `init`: the key of each open guess, with the other choices. While "
        'a line remains, the report opens with it and says no more than "possibly".',
    )
    title: str = Field(default="", description="The report's heading. Default: the study's name.")
    credit: str = Field(default="", description="Who collected the data; shown in the report.")
    labels: dict[str, str] = Field(
        default={},
        description="The code of a part, site or river to its name in reports, as "
        "`{BLBK: Bull trout hybrid}`. The CSV files keep the codes.",
    )
    status: Statuses = Field(
        default=None,
        description="Gives the chance of each [class](goals.md) in each year. It may instead map "
        "each part or river to its own.",
    )
    escapement_goal: Goals = Field(
        default=None,
        description="The [spawners wanted](goals.md): a number, a range such as `[6000, 12000]`, "
        "or a map from each part or river to its own. For the methods that count or forecast "
        "a run.",
    )
    models: dict[Name, Any] = Field(default={}, description="Model name to its options.")
    weighting: Weighting = Field(
        default="pseudo_bma_plus", description="How models are weighted in the average."
    )
    sampler: SamplerSettings = Field(
        default_factory=SamplerSettings, description="Overrides keys of the top-level `sampler`."
    )
    simulated_truth: str | None = Field(
        default=None,
        description="For simulated data: a CSV file of `year,group,quantity,value`, with `part` "
        "under `by`. The report says that the data are simulated and shows these beside the "
        "estimates.",
    )
    published: str | None = Field(
        default=None,
        description="A table of someone's figures for this study, such as last year's report: "
        "`model,year,group,quantity,value`. The report sets them beside ours, and says which "
        "agree. See [the reproduction](reproduction.md#your-own-published-figures).",
    )
    download: list[Download] = Field(
        default=[],
        description="Files for `snakemake download`. The study is skipped until they are there.",
    )

    @field_validator("by", "add_up", mode="before")
    @classmethod
    def _one_header_is_a_list(cls, by: Any) -> Any:
        return [by] if isinstance(by, str | int) else by

    @field_validator("unconfirmed", mode="before")
    @classmethod
    def _every_line_may_be_deleted(cls, unconfirmed: Any) -> Any:
        return unconfirmed or {}

    @model_validator(mode="after")
    def _check_model_names(self) -> Self:
        if not self.models:
            raise ValueError("`models` is empty; name one model, or leave the key out")
        for name in self.models:
            if name.casefold() in (AVERAGE, *self.reserved_models):
                raise ValueError(f"the model name '{name}' is taken by fishcount; choose another")
        refuse_names_alike(list(self.models))
        return self

    @property
    def additive(self) -> list[Additive]:
        """The quantities that `add_up` sums, the one to quote first. With none, it is refused."""
        return []

    @model_validator(mode="after")
    def _parts_can_be_added(self) -> Self:
        check_add_up(self.add_up, self.by, self.additive)
        return self

    @model_validator(mode="after")
    def _a_goal_needs_a_run(self) -> Self:
        if self.escapement_goal and not self.goal_quantities:
            raise ValueError(
                f"`escapement_goal` is for a run of spawners, which `{self.method}` does not "
                "estimate; give `status: {of: QUANTITY, classes: {below: 0, above: 6000}}`"
            )
        return self

    @property
    def other_files(self) -> list[str]:
        """The patterns of the tables that a method reads beside its data, such as a frame."""
        return []

    def for_part(self, part: str) -> Self:
        """These settings with one part's own goal and classes.

        With `add_up`, a goal is for the total, unless it names one of the parts that are added.
        """
        status, goal = self.status, self.escapement_goal
        values = dict(zip(map(header_key, self.by), part.split("/"), strict=False))
        if summed := {values.get(header_key(name), TOTAL) for name in self.add_up} - {TOTAL}:
            status, goal = without_totals(status), only_naming(without_totals(goal), summed)
        own = {"status": within_part(status, part), "escapement_goal": within_part(goal, part)}
        return self.model_copy(update=own)


S = TypeVar("S", bound=StudySettings)
"""A method's own `Settings`."""
