"""From files and the answers so far, to a draft of a study and the questions on the way."""

import os
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishcount import methods
from fishcount.cli.gathering import Gathered, gather
from fishcount.cli.trying import Trial
from fishcount.core.files import Json
from fishcount.errors import FishcountError
from fishcount.study.asking.cells import ask_of_bad_rows, settle_cells
from fishcount.study.asking.covariates import ask_of_influence
from fishcount.study.asking.proposal import PROVEN, RIVAL, WHAT_WAS_DONE, Guess, Proposal
from fishcount.study.asking.questions import Answers, Choice, Interview, Question
from fishcount.tables.files.sketch import Sketch, Source, sketches
from fishcount.tables.record.problems import UnreadableError

_MOST_COVARIATES = 4


@dataclass(frozen=True)
class Draft:
    method: Guess | None
    """None if the files fit no method, and nobody has named one."""
    gathered: Gathered
    proposal: Proposal

    @property
    def interview(self) -> Interview:
        return self.proposal.interview

    @property
    def data(self) -> dict[str, Guess]:
        """The keys under `data`, but for `columns`."""
        main, found = self.gathered.main, self.proposal
        data = {"files": Guess(self._files(), "")}
        if main.sheet:
            data["sheet"] = Guess(main.sheet, "")
        if not main.has_header:
            data["header"] = Guess(False, "no row holds names, so columns go by number")
        if joins := self._joins():
            data["join"] = Guess(joins, "tables with one row for each value of their `key`")
        data |= found.data
        ignored = [c.name for c in found.free if c in found.declined and c.name != main.origin]
        if ignored:
            data["ignore"] = Guess(ignored, "by your answers, these do not matter")
        return data

    def study(self) -> Json:
        """The study as config.yaml holds it, but for `unconfirmed`."""

        def values(guesses: dict[str, Guess]) -> Json:
            return {key: guess.value for key, guess in guesses.items()}

        data = values(self.data) | {"columns": values(self.proposal.columns)}
        method = self.method.value if self.method else None
        return {"method": method, **values(self.proposal.settings), "data": data}

    def _files(self) -> list[Any]:
        main, entries = self.gathered.main, []
        tells_origin = main.origin and main.column(main.origin) in self.proposal.taken
        for place, source in enumerate(main.sources):
            added = {main.origin: main.labels[place]} if tells_origin else {}
            sheet = None if main.sheet else source.sheet
            given: Json = {"sheet": sheet, "set": added | self.proposal.constants}
            given = {key: value for key, value in given.items() if value}
            entries.append({"path": source.path, **given} if given else source.path)
        return entries

    def _joins(self) -> list[Json]:
        return [
            {"files": list(dict.fromkeys(joined.table.paths)), "key": joined.written_key}
            | ({"sheet": joined.table.sheet} if joined.table.sheet else {})
            | ({"events": True} if joined.lists_visits and "layout" in self.proposal.data else {})
            for joined in self.gathered.joined
        ]


class Drafter:
    """Reads the files once, and drafts the study anew for each set of answers."""

    def __init__(self, tables: Sequence[Sketch], folder: Path, method: str | None = None) -> None:
        self.tables, self.folder, self.method = tables, folder, method
        self.assume: Callable[[Question], Any] = lambda question: question.likeliest
        self._tried: dict[str, dict[str, Proposal]] = {}
        self._trials: dict[str, Trial] = {}

    def next_questions(
        self, answers: Answers, is_settled: Callable[[Question], bool]
    ) -> tuple[Draft, list[tuple[Question, Any]]]:
        """The draft so far, and the questions still to be shown, each with its guess."""
        for with_trial in (False, True):  # the trial is slow, and its questions come last
            draft = self.draft(answers, with_trial=with_trial)
            met = draft.interview.met
            if left := [
                (q, guess) for q, guess in met if q.id not in answers and not is_settled(q)
            ]:
                break
        return draft, left

    def draft(self, answers: Answers, *, with_trial: bool = True) -> Draft:
        interview = Interview(answers, self.assume)
        gathered = gather(self.tables, interview)
        method, work = self._method(gathered.main, interview)
        found = Proposal(gathered.main, interview=interview, work=work)
        if method:
            methods.load(method.value, "guess").guess(found)
            settle_cells(found)
        draft = Draft(method, gathered, found)
        if method and with_trial:
            self._ask_what_a_run_would(draft)
        return draft

    def _ask_what_a_run_would(self, draft: Draft) -> None:
        found = draft.proposal
        if bad_row := self._trial(draft).bad_row:
            ask_of_bad_rows(found, bad_row)
        # A run names only the column that explains most, so each answer may show another.
        asked: set[str] = set()
        while found.takes_covariates and len(asked) < _MOST_COVARIATES:
            suspects = self._trial(draft, heed_all_but=asked).influential
            column = next(
                (c for c in found.free if c.name in suspects and c.name not in asked), None
            )
            if column is None:
                return
            asked.add(column.name)
            ask_of_influence(found, column)

    def _trial(self, draft: Draft, heed_all_but: Collection[str] | None = None) -> Trial:
        study = draft.study()
        if heed_all_but is not None:  # what separates no populations may still explain the catches
            study["data"]["ignore"] = [
                c.name for c in draft.proposal.free if c.name in heed_all_but
            ]
        if not study["data"].get("ignore"):
            study["data"].pop("ignore", None)
        if (key := repr(study)) not in self._trials:
            self._trials[key] = Trial(study, self.folder)
        return self._trials[key]

    def _method(self, sketch: Sketch, interview: Interview) -> tuple[Guess | None, str | None]:
        """The method, and its kind of field work if the owner has said it."""
        if self.method:
            return Guess(self.method, "as you asked"), _only_work(self.method)
        # The answers so far are those about the files, which decide the table.
        tried = self._tried.get(table := repr([answer for _, answer in interview.met]))
        tried = self._tried[table] = tried or _try_every_method(sketch)
        (best, first), (_, second), *_ = tried.items()
        if first.score >= PROVEN and second.score < RIVAL:
            return Guess(best, first.reason), _only_work(best)
        question = Question("method", WHAT_WAS_DONE, _choices_of_work(tried))
        method, work = interview.ask(question)
        if interview.is_answered(question):
            return Guess(method, "from you"), work
        is_possible = tried[method].score > 0 or method != best
        return Guess(method, tried[method].reason) if is_possible else None, _only_work(method)


def _only_work(method: str) -> str | None:
    first, *others = methods.load(method, "guess").FIELD_WORK
    return None if others else first


def _try_every_method(sketch: Sketch) -> dict[str, Proposal]:
    """What each method makes of the table unaided, best first."""
    tried = {}
    for name in methods.names():
        tried[name] = found = Proposal(sketch)
        try:
            methods.load(name, "guess").guess(found)
        except FishcountError:  # such as ages in a notation that this method refuses
            found.score = 0
    return dict(sorted(tried.items(), key=lambda item: -item[1].score))


def _choices_of_work(tried: dict[str, Proposal]) -> list[Choice]:
    """Every kind of field work. `unconfirmed` lists only the methods that the file allows."""
    others_fit = sum(found.score > 0 for found in tried.values()) > 1
    choices = []
    for name, found in tried.items():
        works = methods.load(name, "guess").FIELD_WORK
        listed = [name] if found.score > 0 or not others_fit else []
        for work in sorted(works, key=lambda work: work != found.work):
            choices.append(Choice((name, work), f"{works[work]} ({name})", listed=listed))
    return choices


def read_tables(files: Sequence[Path], folder: Path) -> list[Sketch]:
    """A sketch of each file or sheet, under the path by which the study's folder will know it."""
    return [sketch for file in dict.fromkeys(files) for sketch in _sketches(file, folder)]


def _sketches(file: Path, folder: Path) -> list[Sketch]:
    if not file.is_file():
        raise FishcountError(f"There is no file {file}.")
    name = file.resolve()
    with suppress(ValueError):  # on another drive
        # A file that shares no folder with the study will not move with it.
        if Path(os.path.commonpath([name, folder.resolve()])).name:
            name = Path(os.path.relpath(name, folder.resolve()))
    if file.suffix.lower() == ".inp":
        return [Sketch([name.as_posix()], sources=[Source(name.as_posix())])]
    try:
        return sketches(file, name.as_posix())
    except UnreadableError as error:
        raise FishcountError(f"{file}: {error}") from None
