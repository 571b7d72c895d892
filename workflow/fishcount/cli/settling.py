"""`fishcount init DIR`: ask what is left under `unconfirmed`, and edit config.yaml in place.

The study is drafted again from its files, once as the config has it and once with the new answers.
Only what differs between the two is written, so the user's own edits and comments stay.
"""

import glob
import io
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from fishcount import methods
from fishcount.cli.drafting import Draft, Drafter, read_tables
from fishcount.core.files import write_text
from fishcount.errors import FishcountError
from fishcount.study.asking.proposal import WHAT_WAS_DONE
from fishcount.study.asking.questions import Question
from fishcount.study.cautions.unconfirmed import UNCONFIRMED, value_at
from fishcount.tables.files.sketch import Sketch

Ask = Callable[[Drafter, Callable[[Question], bool]], Draft]
"""A front end: it is given the drafter, and a test of whether a question is already settled."""


class Settling:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / "config.yaml"
        self._yaml = YAML()
        self._yaml.preserve_quotes, self._yaml.width = True, 4096
        self._yaml.indent(mapping=2, sequence=4, offset=2)
        try:
            self._config = self._yaml.load(self.path.read_text(encoding="utf-8-sig"))
        except (YAMLError, UnicodeDecodeError) as error:
            raise FishcountError(f"{self.path} cannot be read: {error}") from None

    @property
    def open_studies(self) -> dict[str, Any]:
        studies = value_at(self._config, "studies")
        named = studies.items() if isinstance(studies, Mapping) else ()
        return {name: study for name, study in named if _lines(study)}

    def settle(self, ask: Ask) -> None:
        """Nothing is written until every study's questions have been answered."""
        for study in self.open_studies.values():
            _settle(study, self.folder, ask)
        text = io.StringIO()
        self._yaml.dump(self._config, text)
        write_text(self.path, text.getvalue())


def _lines(study: Any) -> Mapping[str, Any]:
    lines = value_at(study, UNCONFIRMED)
    return lines if isinstance(lines, Mapping) else {}


def _settle(study: CommentedMap, folder: Path, ask: Ask) -> None:
    lines = dict(_lines(study))
    method = None if "method" in lines else study.get("method")
    if method is not None and method not in methods.names():
        raise FishcountError(
            f"Unknown method '{method}'; choose from: {', '.join(methods.names())}"
        )
    drafter = Drafter(_tables(study, folder), folder, method)
    drafter.assume = lambda question: _as_configured(question, study)
    before = drafter.draft({})
    known = {question.id for question, _ in before.interview.met}

    def is_settled(question: Question) -> bool:
        return question.id in known and question.key not in lines

    after = ask(drafter, is_settled)
    drafted = before.study()
    for question, _ in after.interview.met:
        # An answer outranks an edit that the user made to a guess and never confirmed.
        role = question.key.removeprefix("data.columns.")
        if role != question.key and after.interview.is_answered(question):
            drafted["data"]["columns"][role] = value_at(study, question.key)
    _apply(drafted, after.study(), study)
    asked = {question.key for question, _ in before.interview.met}
    settled = {question.key for question, _ in after.interview.met if is_settled(question)}
    left = {key: others for key, others in lines.items() if key not in asked}
    left |= {k: others for k, others in after.interview.unconfirmed().items() if k not in settled}
    _apply({UNCONFIRMED: lines}, {UNCONFIRMED: left} if left else {}, study)


def _tables(study: Mapping[str, Any], folder: Path) -> list[Sketch]:
    """The files and sheets that the study reads, and those that it may have left out wrongly."""
    tables: dict[tuple[str, str | None], Sketch] = {}
    for pattern, sheet in _sources(study):
        is_file = (folder / pattern).is_file()
        names = [pattern] if is_file else sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207
        for table in read_tables([folder / name for name in names or [pattern]], folder):
            if sheet is None or table.sheet in (None, sheet):
                tables.setdefault((table.paths[0], table.sheet), table)
    if not tables:
        raise FishcountError("The study names no file under `data.files`.")
    return list(tables.values())


def _sources(study: Mapping[str, Any]) -> Iterator[tuple[str, str | None]]:
    def entries(given: Any, sheet: str | None) -> Iterator[tuple[str, str | None]]:
        for one in given if isinstance(given, list) else filter(None, [given]):
            is_map = isinstance(one, Mapping)
            yield (str(one.get("path")), one.get("sheet", sheet)) if is_map else (str(one), sheet)

    yield from entries(value_at(study, "data.files"), value_at(study, "data.sheet"))
    joins = value_at(study, "data.join") or []
    for join in joins if isinstance(joins, list) else [joins]:
        yield from entries(value_at(join, "files"), value_at(join, "sheet"))
    yield from entries(_lines(study).get("data.files"), None)


def _as_configured(question: Question, study: Mapping[str, Any]) -> Any:
    """The answer that the config holds, or the likeliest if it holds none of the choices."""
    held = value_at(study, question.key)
    if question.kind == "number":
        return held if isinstance(held, int | float) else None
    if question.kind == "several":
        chosen = held if isinstance(held, list) else [held]
        return [choice.value for choice in question.choices if choice.value in chosen]
    values = [choice.value for choice in question.choices]
    if question.key == "data.join":
        keys = [value_at(join, "key") for join in (held if isinstance(held, list) else [held])]
        return next((v for v in values if v and (v in keys or list(v) in keys)), None)
    if question.text == WHAT_WAS_DONE and "" in values:  # whether the role is there tells the kind
        return max(values) if held else ""
    for choice in question.choices:
        if held in (choice.value, *(choice.listed or ())):
            return choice.value
    if isinstance(held, list):  # one of several questions that share a key, such as `by`
        return next((v for v in values if v in held), None if None in values else values[0])
    return question.likeliest


def _apply(before: Mapping[str, Any], after: Mapping[str, Any], config: CommentedMap) -> None:
    """Make in the config the changes that lead from one draft to the other."""
    for key in {**before, **after}:
        old, new = before.get(key), after.get(key)
        if old == new:
            continue
        if isinstance(old, Mapping) and new and isinstance(config.get(key), Mapping):
            _apply(old, new, config[key])
        elif new is None or new == {}:
            _remove(config, key)
        else:
            is_new = key not in config
            _remove_own_comment(config, key)
            if is_new:  # at the top, since the comments that end a block belong to its last key
                config.insert(min(1, len(config)), key, _in_flow(new))
            else:
                config[key] = _in_flow(new)


def _remove_own_comment(config: CommentedMap, key: str) -> None:
    """Drop the reason that ends the key's line, and keep any comment lines below it."""
    token = (config.ca.items.get(key) or [None] * 3)[2]
    if token is not None:
        token.value = "\n" + token.value.partition("\n")[2]


def _remove(config: CommentedMap, key: str) -> None:
    """Remove a key. The comment lines below it move to the key above."""
    if key not in config:
        return
    below = _comments_below(config, key)
    above = list(config)[: list(config).index(key)]
    del config[key]
    config.ca.items.pop(key, None)
    if below.strip() and above:
        holder, last = _last_leaf(config, above[-1])
        if (holder.ca.items.get(last) or [None] * 3)[2] is None:
            holder.yaml_add_eol_comment("#", last)
            holder.ca.items[last][2].value = "\n"
        token = holder.ca.items[last][2]
        token.value = token.value.rstrip("\n") + "\n" + below


def _last_leaf(config: CommentedMap, key: str) -> tuple[CommentedMap, str]:
    inner = config[key]
    is_block = isinstance(inner, CommentedMap) and inner and not inner.fa.flow_style()
    return _last_leaf(inner, list(inner)[-1]) if is_block else (config, key)


def _comments_below(config: CommentedMap, key: str) -> str:
    holder, last = _last_leaf(config, key)
    token = (holder.ca.items.get(last) or [None] * 3)[2]
    return token.value.partition("\n")[2] if token else ""


def _in_flow(value: Any) -> Any:
    if not isinstance(value, Mapping | list):
        return value
    written = CommentedMap(value) if isinstance(value, Mapping) else CommentedSeq(value)
    written.fa.set_flow_style()
    return written
