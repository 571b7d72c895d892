"""`StudyPaths`, with the folder in which releases noted failures."""

from pathlib import Path

from fishcount.pipeline.store import layout


class StudyPaths(layout.StudyPaths):
    @property
    def failures(self) -> Path:
        return self.steps / "failures"
