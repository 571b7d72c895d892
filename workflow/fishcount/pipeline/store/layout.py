"""Where a study's files are."""

import os
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fishcount.core.files import digest

RESULTS = Path("results")
REPORTS = Path("reports")
INDEX = REPORTS / "index.html"
SHARED = RESULTS / ".shared"
"""What belongs to no one study: compiled programs, their logs, and the lock."""
KEPT = "kept"
"""The folder, in reports/ and in a study's results, for users' files that were in our way."""
EXE = ".exe" if os.name == "nt" else ""


@dataclass(frozen=True)
class StudyPaths:
    """The paths of a study's files. A part is laid out as a study, `<study>/parts/<folder>`."""

    study: str
    root: Path = Path()

    @property
    def whole(self) -> str:
        """The study's name, without that of the part."""
        return self.study.partition("/")[0]

    @cached_property
    def results(self) -> Path:
        return self.root / RESULTS / self.study

    @cached_property
    def steps(self) -> Path:
        """Files that pass between steps, and are no part of the interface."""
        return self.results / "steps"

    @property
    def manifest(self) -> Path:
        return self.steps / "manifest.json"

    @property
    def cleaned(self) -> Path:
        return self.steps / "cleaned.json"

    @property
    def summary(self) -> Path:
        return self.steps / "summary.json"

    @property
    def written(self) -> Path:
        return self.steps / "written.json"

    @property
    def provenance(self) -> Path:
        return self.results / "provenance.json"

    @property
    def outdated(self) -> Path:
        return self.results / "outdated"

    @property
    def report(self) -> Path:
        return self.root / REPORTS / f"{self.study}.html"

    @property
    def figures(self) -> Path:
        return self.root / REPORTS / "figures" / self.study

    @property
    def workbook(self) -> Path:
        return self.results / "tables.xlsx"

    @property
    def report_outputs(self) -> list[Path]:
        """The outputs that the report rule declares, which Snakemake deletes before it runs."""
        tables = map(self.table, ("estimates", "comparison", "diagnostics"))
        return [self.report, self.provenance, *tables]

    def includes(self, name: str) -> bool:
        """Whether a path, as receipts give it, is one of this study's own."""
        own = (f"results/{self.study}/", f"reports/figures/{self.study}/")
        return name == f"reports/{self.study}.html" or (name.startswith(own) and "/../" not in name)

    def outdated_place(self, file: Path) -> Path:
        if file.is_relative_to(self.results):
            return self.outdated / file.relative_to(self.results)
        return self.outdated / ("figures" if file.parent == self.figures else "") / file.name

    def part(self, folder: str) -> "StudyPaths":
        return StudyPaths(f"{self.study}/parts/{folder}", self.root)

    def stored_parts(self) -> "list[StudyPaths]":
        return [self.part(steps.parent.name) for steps in self.results.glob("parts/*/steps")]

    def output(self, step: str) -> Path:
        """The main file that a step of the manifest makes."""
        kind, _, name = step.partition("/")
        makers = {"hand_off": self.prior, "fit": self.fit, "compare": self.analysis}
        return makers[kind](name) if name else self.report

    def stamp(self, token: str) -> Path:
        """The file by which the first release's rules know that the clean step is done."""
        return self.steps / f"cleaned-{token}"

    def table(self, name: str) -> Path:
        return self.results / f"{name}.csv"

    def spec(self, fit: str) -> Path:
        return self.steps / "specs" / f"{fit}.json"

    def fit(self, fit: str) -> Path:
        return self.results / "fits" / f"{fit}.nc"

    def prior(self, fit: str) -> Path:
        return self.results / "priors" / f"{fit}.json"

    def period(self, name: str) -> Path:
        return self.steps / "periods" / f"{name}.json"

    def analysis(self, period: str) -> Path:
        return self.steps / "analyses" / f"{period}.json"

    def receipt(self, step: str) -> Path:
        return self.steps / f"receipts/{step}.json"

    def log(self, step: str) -> Path:
        return self.results / "logs" / f"{step}.log"


def executable(build: str) -> Path:
    """The path of a compiled program. `build` is its name, a dash, and a digest."""
    return SHARED / "compiled" / f"{build}{EXE}"


def program_of(build: str) -> str:
    return build.rpartition("-")[0]


def part_folder(label: str) -> str:
    """A name that is safe on every file system, and differs whenever the labels do."""
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
    return "-".join([*re.findall(r"[a-z0-9]+", plain[:24]), digest(label)[:8]])
