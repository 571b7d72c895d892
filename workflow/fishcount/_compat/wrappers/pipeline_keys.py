"""`code_digest`, for modules named by their released paths."""

from fishcount._compat.forwarding import homes_of
from fishcount._compat.moved import MOVED
from fishcount.pipeline.cache import keys


def code_digest(*modules: str) -> str:
    homes = [homes_of(m) if m.removeprefix("fishcount.") in MOVED else [m] for m in modules]
    return keys.code_digest(*(home for of_module in homes for home in of_module))
