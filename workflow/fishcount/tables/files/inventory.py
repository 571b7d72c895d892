"""Which files, sheets or frames are a study's data, and which its joined tables."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fishcount.tables.files.sources import matching_files
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import first_few
from fishcount.tables.settings import DataSettings
from fishcount.tables.steps.settings import FileEntry

_TWO_ENTRIES = (
    "two entries of `files` name this file, each with its own `set` or `rename`, so its rows "
    "would count twice. Keep one, or give each its `sheet`."
)


class Source(NamedTuple):
    """One table of the data: a file, or a sheet of one."""

    path: str
    sheet: str | None
    entry: FileEntry


class Inventory:
    """`frames` names the DataFrames that stand in for files. `others` are never data."""

    def __init__(
        self,
        settings: DataSettings,
        folder: Path,
        frames: Collection[str] | None,
        others: Collection[str] = (),
    ) -> None:
        self._settings, self._folder, self._frames = settings, folder, frames
        self.problems: list[Problem] = []
        self.joined_files = [self._named(join.files) for join in settings.join]
        found = self._sources(others)
        sheets = Counter(self._file(source.path) for source in found)
        self.sources = {
            f"{own.path} ({own.sheet})" if sheets[self._file(own.path)] > 1 else own.path: own
            for own in found
        }
        """By the name that messages give them."""

    def _sources(self, others: Collection[str]) -> list[Source]:
        """A glob may also catch a joined table, or a file that has an entry of its own."""
        joined = {
            (self._file(path), join.sheet if self._frames is None else None)
            for join, paths in zip(self._settings.join, self.joined_files, strict=True)
            for path in paths
        }
        found: dict[tuple[Path, str | None], Source] = {}
        for source in self._listed(others):
            key = (self._file(source.path), source.sheet)
            if key in joined or (key[0], None) in joined:
                continue
            earlier = found.setdefault(key, source)
            if not any(_steps(earlier.entry)):
                found[key] = earlier._replace(entry=source.entry)
            elif any(_steps(source.entry)) and _steps(source.entry) != _steps(earlier.entry):
                self.problems.append(Problem(file=source.path, message=_TWO_ENTRIES))
        with_sheet = {file for file, sheet in found if sheet}
        return [own for (file, sheet), own in found.items() if sheet or file not in with_sheet]

    def _listed(self, others: Collection[str]) -> Iterator[Source]:
        entries = self._settings.entries
        if self._frames is not None:  # Every frame is data, whether or not `files` names it.
            every = [FileEntry(path=name) for name in self._frames if name not in others]
            own = [entry for entry in entries if any(_steps(entry))]
            entries = [*every, *own] if every else entries
        for entry in entries:
            for path in self._named([entry.path]):
                if path not in others:
                    yield Source(path, entry.sheet or self._settings.sheet, entry)

    def _named(self, patterns: Sequence[str]) -> list[str]:
        names: dict[Path, str] = {}
        for pattern in patterns:
            if self._frames is None:
                matched = matching_files(pattern, self._folder)
                start = self._folder.resolve()
                message = f"no file matches. Check the name; paths start from {start}."
            else:
                matched = [pattern] if pattern in self._frames else []
                message = f"no frame has this name; there are {first_few(self._frames)}."
            if not matched:
                self.problems.append(Problem(file=pattern, message=message))
            for path in matched:
                names.setdefault(self._file(path), path)
        return list(names.values())

    def _file(self, path: str) -> Path:
        return (self._folder / path).resolve()


def _steps(entry: FileEntry) -> tuple[dict[str, str], dict[str, str]]:
    return entry.set, entry.rename
