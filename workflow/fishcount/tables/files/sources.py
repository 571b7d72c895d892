"""From the patterns in `data.files` to the files they name."""

import glob
from pathlib import Path

from fishcount.tables.settings import DataSettings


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
