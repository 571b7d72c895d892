"""The guesses of `fishcount init` that nobody has confirmed, as the warning that opens a report."""

from collections.abc import Mapping
from typing import Any

from fishcount.core.caution import Caution
from fishcount.study.settings import StudySettings
from fishcount.tables.record.problems import first_few

UNCONFIRMED = "unconfirmed"


def unconfirmed_cautions(settings: StudySettings) -> list[Caution]:
    """One caution for all the open guesses, or none."""
    if not settings.unconfirmed:
        return []
    study = settings.model_dump(mode="json", exclude_none=True)
    guesses = [
        f"`{key}` is {in_words(value_at(study, key))}"
        + (f" (or {first_few(map(in_words, others), 4)})" if others else "")
        for key, others in settings.unconfirmed.items()
    ]
    text = (
        f"Guessed, and not yet confirmed: {'; '.join(guesses)}. A wrong guess could move the "
        "answer either way. Run `fishcount init` on the study's folder to answer, or correct "
        "config.yaml and delete the lines under `unconfirmed`."
    )
    return [Caution(UNCONFIRMED, text, lowers_trust=True)]


def value_at(study: Mapping[str, Any], key: str) -> Any:
    """The value of a dotted key, such as `data.columns.count`, or None."""
    value: Any = study
    for name in key.split("."):
        value = value.get(name) if isinstance(value, Mapping) else None
    return value


def in_words(value: Any) -> str:
    if value is None or value in ([], {}):
        return "none"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {in_words(inner)}" for name, inner in value.items() if inner)
    return " + ".join(map(in_words, value)) if isinstance(value, list) else str(value)
