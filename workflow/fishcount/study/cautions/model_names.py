"""Models whose names promise an option that they do not have. A name is only a label."""

import re
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from fishcount.core.caution import Caution
from fishcount.study.settings import StudySettings

_NEGATION = re.compile(r"_(?:no|not|non|without)_")


def misnamed_models(settings: StudySettings) -> Iterator[Caution]:
    for name, model in settings.models.items():
        for option, value in _promised(name, model) if isinstance(model, BaseModel) else ():
            actual = getattr(model, option)
            has = f"has `{option}: {actual}`" if actual else f"does not set `{option}`"
            yield Caution(
                "misnamed_model",
                f"The model named {name} {has}, so its estimates may not be the ones you meant. A "
                f"name is only a label: rename it, or give it `{option}: {value}` under `models`.",
            )


def _promised(name: str, model: BaseModel) -> Iterator[tuple[str, str]]:
    """Each option with a value that the name holds and the model lacks."""
    words = f"_{name.casefold().replace('-', '_')}_"
    held = [value for _, value in model]
    for option, field in type(model).model_fields.items():
        for value in _choices(field.annotation):
            is_whole_name = words == f"_{value}_"
            # In a longer name the word may mean something else, so a stated option stands.
            is_part = f"_{value}_" in words and not _NEGATION.search(words)
            is_open = option not in model.model_fields_set
            if value not in held and (is_whole_name or (is_part and is_open)):
                yield option, value


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [value for value in get_args(annotation) if isinstance(value, str)]
    return [value for inner in get_args(annotation) for value in _choices(inner)]
