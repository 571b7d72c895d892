"""Where a study's files are."""

from dataclasses import dataclass
from pathlib import Path

RESULTS = Path("results")
REPORTS = Path("reports")
INDEX = REPORTS / "index.html"
SHARED = RESULTS / ".shared"
"""What belongs to no one study: compiled programs, the lock, and the index page's stamp."""


@dataclass(frozen=True)
class StudyPaths:
    """A rule gets its patterns by passing wildcards, such as StudyPaths("{study}")."""

    study: str
    root: Path = Path()

    @property
    def results(self) -> Path:
        return self.root / RESULTS / self.study

    @property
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
    def failures(self) -> Path:
        return self.steps / "failures"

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

    def stamp(self, token: str) -> Path:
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
        return self.steps / "receipts" / f"{step}.json"

    def log(self, step: str) -> Path:
        return self.results / "logs" / f"{step}.log"


def executable(build: str) -> Path:
    """`build` is a program's name, a dash, and the digest of its text and its CmdStan."""
    return SHARED / "compiled" / build
