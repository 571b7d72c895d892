"""A trial reading of a draft, so that `init` asks about what a run would warn of or stop at."""

from pathlib import Path

from pydantic import ValidationError

from fishcount import methods
from fishcount.core.files import Json
from fishcount.errors import FishcountError
from fishcount.tables.reader import Reader
from fishcount.tables.record.findings import SKIP_ADVICE
from fishcount.tables.record.problems import DataError, problem_line

_INFLUENCE = ("unread_influence", "unread_change")
_MOST_PARTS = 6
"""So that nobody waits. `check` then reads them all."""


class Trial:
    def __init__(self, study: Json, folder: Path) -> None:
        self.bad_row = ""
        """The first row that stops the run, if all such rows could be skipped."""
        self.influential: list[str] = []
        """The unread columns that explain the catches, and could pass for a change in the fish."""
        try:
            settings = methods.settings_class(study["method"]).model_validate(study)
            whole = Reader(settings.data, folder)
            readers = list(whole.parts(settings.by).values()) if settings.by else [whole]
        except (ValidationError, FishcountError):
            return  # `check` will say why
        for reader in readers[:_MOST_PARTS]:
            try:
                methods.load(settings.method, "cleaning").clean(settings, reader)
                reader.check()
            except DataError as error:
                are_totals = all(problem.kind == "totals_row" for problem in error.problems)
                if (are_totals or error.advice == SKIP_ADVICE) and not self.bad_row:
                    self.bad_row = problem_line(error.problems[0].model_copy(update={"file": ""}))
            except FishcountError:
                continue
            for caution in reader.ledger.warnings:
                self.influential += caution.about if caution.code in _INFLUENCE else ()
