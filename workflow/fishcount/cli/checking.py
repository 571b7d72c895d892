"""`fishcount check`: how each study's files were read, and whether it can run."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fishcount.errors import FishcountError, printable

if TYPE_CHECKING:
    from fishcount.study.settings import StudySettings
    from fishcount.tables.reader import Reader
    from fishcount.tables.record.ledger import Ledger

_PARTS_IN_FULL = 3


def check(folder: Path, *, in_full: bool = True) -> int:
    """Without `in_full`, only what was understood and what is wrong."""
    from fishcount.pipeline.cache.status import SKIPPED
    from fishcount.pipeline.config import load_config
    from fishcount.study.cautions.unconfirmed import unconfirmed_cautions
    from fishcount.study.published.reading import read_published
    from fishcount.study.results import read_truth
    from fishcount.tables.reader import Reader
    from fishcount.tables.record.describe import describe
    from fishcount.tables.record.ledger import Ledger

    failed = False
    for name, settings in load_config(folder).studies.items():
        if not all((folder / file.path).exists() for file in settings.download):
            print(f"{name}: {SKIPPED}\n")
            continue
        print(f"{name} ({settings.method})")
        reader, verdict = None, []
        try:
            read_published(folder, settings.published)
            if settings.simulated_truth:
                read_truth(folder / settings.simulated_truth)
            reader = Reader(settings.data, folder)
            steps = (_parts if in_full else _parts_in_brief) if settings.by else _whole
            verdict = list(steps(name, settings, reader))
        except FishcountError as error:
            verdict, failed = [f"{name} cannot run. {error}"], True
        ledger = reader.ledger if reader else Ledger()
        guesses = [f"warning: {caution}" for caution in unconfirmed_cautions(settings)]
        if in_full:
            # The details may fill several screens, so what was understood stands at both ends.
            lines = [*guesses, ledger.read_back, describe(ledger), *verdict]
        else:
            lines = [*guesses, *(f"warning: {text}" for text in _warnings(ledger)), *verdict]
        print(printable("\n".join(filter(None, [*lines, ledger.read_back]))) + "\n")
    return int(failed)


def _warnings(ledger: "Ledger") -> list[str]:
    return [caution for caution in ledger.warnings if caution.level == "warning"]


def _whole(name: str, settings: "StudySettings", reader: "Reader") -> Iterator[str]:
    from fishcount.pipeline.jobs.preparation import prepare

    _, plan = prepare(settings, reader)
    yield from (f"warning: {warning}" for warning in plan.warnings)
    yield f"{name} is ready to run. Fits planned: {len(plan.fits)}."


def _parts(name: str, settings: "StudySettings", reader: "Reader") -> Iterator[str]:
    """Lines on a study's parts: the first few in full, and for the rest only what differs."""
    from fishcount.pipeline.jobs.preparation import prepare_parts
    from fishcount.tables.record.describe import describe
    from fishcount.tables.record.problems import first_few

    fits, ready, parts = 0, 0, 0
    said: set[str] = set()
    unfitted = []
    for parts, part in enumerate(prepare_parts(settings, reader), 1):
        rows = sum(file.rows_kept for file in part.ledger.files[:1])
        yield f"Part {part.label}: {rows:,} rows. {part.ledger.read_back}".strip()
        lines = []
        if parts <= _PARTS_IN_FULL:
            lines = describe(part.ledger).splitlines()
        else:
            lines += [f"note: {note}" for note in part.ledger.notes if note not in said]
            lines += [f"warning: {text}" for text in part.ledger.warnings if text not in said]
        said.update(part.ledger.notes, part.ledger.warnings)
        if part.prepared:
            plan = part.prepared[1]
            fits, ready = fits + len(plan.fits), ready + 1
            lines += [f"warning: {warning}" for warning in plan.warnings]
        else:
            unfitted.append(part.label)
            lines += f"cannot be fitted. {part.problem}".splitlines()
        yield from (f"  {line}" for line in lines)
    yield f"{name} is ready to run, in {ready:,} of {parts:,} parts. Fits planned: {fits:,}."
    if unfitted:
        yield f"There will be no estimate for {first_few(unfitted, 8)}: see the reasons above."


def _parts_in_brief(name: str, settings: "StudySettings", reader: "Reader") -> Iterator[str]:
    """The first warning of each kind, and the parts that cannot be fitted."""
    from fishcount.pipeline.jobs.preparation import prepare_parts
    from fishcount.tables.record.problems import first_few

    parts = list(prepare_parts(settings, reader))
    said = {caution.code for caution in reader.ledger.warnings}
    for part in parts:
        for caution in part.ledger.warnings + (part.prepared[1].warnings if part.prepared else []):
            if caution.level == "warning" and caution.code not in said:
                said.add(caution.code)
                yield f"warning: {part.label}: {caution}"
    unfitted = [part for part in parts if not part.prepared]
    yield f"{name} is ready to run, in {len(parts) - len(unfitted):,} of {len(parts):,} parts."
    if unfitted:
        yield f"There will be no estimate for {first_few((part.label for part in unfitted), 8)}."
        yield f"{unfitted[0].label}: {unfitted[0].problem}"
