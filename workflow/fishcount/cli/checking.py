"""`fishcount check`: how each study's files were read, and whether it can run."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fishcount.errors import FishcountError, printable

if TYPE_CHECKING:
    from fishcount.study.settings import StudySettings
    from fishcount.tables.reader import Reader

_PARTS_IN_FULL = 3


def check(folder: Path) -> int:
    from fishcount.pipeline.cache.status import SKIPPED
    from fishcount.pipeline.config import load_config
    from fishcount.study.published_file import read_published
    from fishcount.study.results import read_truth
    from fishcount.tables.reader import Reader
    from fishcount.tables.record.describe import describe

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
            verdict = list((_parts if settings.by else _whole)(name, settings, reader))
        except FishcountError as error:
            verdict, failed = [f"{name} cannot run. {error}"], True
        how_read = [describe(reader.ledger)] if reader else []
        print(printable("\n".join([*filter(None, how_read), *verdict, ""])))
    return int(failed)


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
        yield f"Part {part.label}: {rows:,} rows"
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
