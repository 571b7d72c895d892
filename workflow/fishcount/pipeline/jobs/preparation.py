"""From field files to a plan of fits, for a study or for each of its parts."""

from collections.abc import Iterator
from dataclasses import dataclass

from fishcount import methods
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.study.cautions.config_lines import keeping_settings
from fishcount.study.cautions.model_names import misnamed_models
from fishcount.study.plan import Plan, Tables
from fishcount.study.reading_back import (
    Understood,
    in_sentences,
    of_all_parts,
    species_in,
    understand,
)
from fishcount.study.settings import StudySettings
from fishcount.study.totals.adding import Addend, addend_of
from fishcount.tables.reader import Reader
from fishcount.tables.record.ledger import Ledger

_REASONS_SHOWN = 3


@dataclass(frozen=True)
class PreparedPart:
    label: str
    ledger: Ledger
    prepared: tuple[Tables, Plan] | None = None
    problem: str = ""
    """Why there is no plan."""
    addend: Addend | None = None


def prepare(settings: StudySettings, reader: Reader) -> tuple[Tables, Plan]:
    """Clean the data and plan the fits; every fault of the input is raised here."""
    return _prepare(settings, reader)[0]


def _prepare(
    settings: StudySettings, reader: Reader
) -> tuple[tuple[Tables, Plan], Understood | None]:
    data = methods.load(settings.method, "cleaning").clean(settings, reader)
    reader.check()
    found = [*reader.ledger.warnings, *misnamed_models(settings)]
    reader.ledger.warnings[:] = (keeping_settings(caution, settings) for caution in found)
    hook = methods.load(settings.method, "read_back")
    if understood := understand(hook.counting(settings, reader.rows_kept(), data)):
        reader.ledger.read_back = in_sentences(understood, species_in(reader))
    return (data, methods.load(settings.method, "planning").plan(settings, data)), understood


def prepare_parts(settings: StudySettings, reader: Reader) -> Iterator[PreparedPart]:
    """Each part of a study with `by`. One part's fault stops no other; the faults of all do."""
    problems, understood, any_prepared = {}, {}, False
    for label, own in reader.parts(settings.by).items():
        try:
            prepared, understood[label] = _prepare(settings, own)
        except FishcountError as error:
            problems[label] = (
                f"{'Too few fish. ' if isinstance(error, TooFewFishError) else ''}{error}"
            )
            yield PreparedPart(
                label, own.ledger, problem=problems[label], addend=addend_of(settings, own)
            )
        else:
            any_prepared = True
            yield PreparedPart(label, own.ledger, prepared, addend=addend_of(settings, own))
    if not any_prepared:
        raise FishcountError(_all_refused(problems))
    reader.ledger.read_back = of_all_parts(understood, len(problems))


def _all_refused(problems: dict[str, str]) -> str:
    first_labels = {problem: label for label, problem in reversed(problems.items())}
    if len(first_labels) == 1:
        return next(iter(first_labels))
    reasons = [f"{label}: {problem}" for problem, label in reversed(first_labels.items())]
    return "\n".join(
        [f"None of the {len(problems)} parts can be fitted.", *reasons[:_REASONS_SHOWN]]
    )
