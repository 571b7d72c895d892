"""Lines of config that can be pasted in: a list in one keeps what the study has there already."""

import json
import re

from fishcount.core.caution import Caution
from fishcount.study.settings import StudySettings

_LIST = re.compile(r"`(\w+): \[([^]`]+)]`")
_NOT_PLAIN = re.compile(r"^[>|%@&*!?]|[#,{}]|: ")


def _as_yaml(text: str) -> str:
    """With quotation marks where YAML would stumble, as it does at >70 or Net #."""
    return json.dumps(text, ensure_ascii=False) if _NOT_PLAIN.search(text) else text


def keeping_settings(caution: Caution, settings: StudySettings) -> Caution:
    """With `by: [Species]` set, the advice `by: [Lake]` becomes `by: [Species, Lake]`."""

    def extended(line: re.Match[str]) -> str:
        key, added = line.groups()
        held = settings.by if key == "by" else getattr(settings.data, key, None)
        if not isinstance(held, list) or not all(isinstance(item, str) for item in held):
            return line[0]
        items = dict.fromkeys([*held, *added.split(", ")])
        return f"`{key}: [{', '.join(map(_as_yaml, items))}]`"

    return Caution.of(caution).reworded(_LIST.sub(extended, caution))
