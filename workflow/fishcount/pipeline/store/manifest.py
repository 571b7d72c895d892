"""A study's manifest: the steps that the clean step planned, which the rules then run."""

from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

from fishcount.core.files import Json, read_json
from fishcount.pipeline.store.layout import StudyPaths

if TYPE_CHECKING:
    from fishcount.inference.fit import FitRecord
    from fishcount.study.totals.adding import Addend
    from fishcount.study.totals.kept_draws import Packed

REPORT = "report"


class Step(TypedDict):
    key: str
    """The digest of the step's own data, settings, code and library versions."""
    reads: list[str]
    """The earlier steps whose files it reads."""


class PlannedFit(TypedDict):
    build: str | None
    """The compiled program, for CmdStan."""
    threads: int
    slow: bool


class PlannedPart(TypedDict):
    folder: str
    problem: str
    """Why the part cannot be fitted; empty if it can."""
    addend: "NotRequired[Addend | None]"


class Manifest(TypedDict):
    """The steps that the clean step planned for a study or a part.

    Format 1 has no `part`, `parts` or `from_config_yaml`, and its steps have no `reads`.
    """

    format_version: int
    settings: Json
    inputs: dict[str, str]
    """Each data file's SHA-256."""
    fits: dict[str, PlannedFit]
    periods: list[str]
    steps: dict[str, Step]
    """In order, by name: `hand_off/<fit>`, `fit/<fit>`, `compare/<period>` and `report`."""
    part: NotRequired[str]
    parts: NotRequired[dict[str, PlannedPart]]
    """By label, for a study with `by`. Each part has a manifest of its own."""
    from_config_yaml: NotRequired[bool]
    """False for a study that only `--configfile` or `--config` named."""


class FitJob(TypedDict):
    method: str
    spec: Json
    """The fields of a `FitSpec`."""
    attempt: Json
    """The fields of an `Attempt`."""


class StoredColumn(TypedDict):
    dtype: str
    values: list[Any]


StoredTables = dict[str, dict[str, StoredColumn]]


class PeriodJob(TypedDict):
    fits: list[str]
    follows: str | None
    year: int | None
    data: StoredTables


class StoredAnalysis(TypedDict):
    analysis: Json
    """The fields of an `Analysis`."""
    fits: "list[FitRecord]"
    draws: "NotRequired[Packed]"


StepName = Literal[
    "clean", "compile", "hand_off", "fit", "compare", "report", "overview", "download"
]


def read_manifest(paths: StudyPaths) -> Manifest:
    return read_json(paths.manifest)


def fitted_parts(paths: StudyPaths, manifest: Manifest) -> dict[str, StudyPaths]:
    planned = manifest.get("parts", {}).items()
    return {label: paths.part(part["folder"]) for label, part in planned if not part["problem"]}
