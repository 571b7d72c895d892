"""From the patterns in `data.files` to the files they name."""

import glob
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from fishcount.tables.settings import DataSettings
from fishcount.tables.steps.settings import FileEntry


class Source(NamedTuple):
    """One table of the data: a file, or a sheet of one."""

    path: str
    sheet: str | None
    entry: FileEntry


def matching_files(pattern: str, folder: Path) -> list[str]:
    """The data files that one pattern names, sorted, as paths relative to `folder`.

    Every parse of the workflow calls this, so the module imports nothing heavy.
    """
    if (folder / pattern).is_file():
        return [pattern]
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(
        name
        for name in names
        if (folder / name).is_file()
        and not Path(name).name.startswith("~$")
        and Path(name).parts[0] not in ("results", "reports")
    )


def input_files(settings: DataSettings, folder: Path) -> list[str]:
    """Every file that a study reads, those of its joined tables too."""
    found = (path for pattern in settings.patterns for path in matching_files(pattern, folder))
    return list(dict.fromkeys(found))


def data_sources(
    settings: DataSettings,
    folder: Path,
    files_of: Callable[[str], list[str]],
    joined: Collection[tuple[Path, str | None]],
) -> tuple[dict[str, Source], list[str]]:
    """The tables of the data by the name that messages give them, and those in two rival entries.

    A glob may also catch a file that has an entry of its own, or one of the `joined` tables.
    """
    found: dict[tuple[Path, str | None], Source] = {}
    disputed = []
    for entry in settings.entries:
        for path in files_of(entry.path):
            file, sheet = (folder / path).resolve(), entry.sheet or settings.sheet
            if (file, sheet) in joined or (file, None) in joined:
                continue
            earlier = found.get((file, sheet))
            if earlier is None or not any(_steps(earlier.entry)):
                found[file, sheet] = Source(earlier.path if earlier else path, sheet, entry)
            elif any(_steps(entry)) and _steps(entry) != _steps(earlier.entry):
                disputed.append(path)
    with_sheet = {file for file, sheet in found if sheet}
    found = {key: source for key, source in found.items() if key[1] or key[0] not in with_sheet}
    sheets = Counter(file for file, _ in found)
    return {
        f"{source.path} ({sheet})" if sheets[file] > 1 else source.path: source
        for (file, sheet), source in found.items()
    }, disputed


def _steps(entry: FileEntry) -> tuple[dict[str, str], dict[str, str]]:
    return entry.set, entry.rename
