"""Lines of config that can be pasted in: a list in one keeps what the study has there already."""

import re

from fishcount.core.caution import Caution
from fishcount.study.settings import StudySettings

_LIST = re.compile(r"`(\w+): \[([^]`]+)]`")


def keeping_settings(caution: Caution, settings: StudySettings) -> Caution:
    """With `by: [Species]` set, the advice `by: [Lake]` becomes `by: [Species, Lake]`."""

    def extended(line: re.Match[str]) -> str:
        key, added = line.groups()
        held = settings.by if key == "by" else getattr(settings.data, key, None)
        if not isinstance(held, list) or not all(isinstance(item, str) for item in held):
            return line[0]
        return f"`{key}: [{', '.join(dict.fromkeys([*held, *added.split(', ')]))}]`"

    return Caution.of(caution).reworded(_LIST.sub(extended, caution))
