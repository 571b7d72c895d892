"""Types that accept what YAML makes of the values that people write."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator


def as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | int | float) else given


def as_text(given: Any) -> Any:
    """Dates and booleans as text again, since YAML converts 2024-10-31 and `no`."""
    if isinstance(given, list):
        return [as_text(item) for item in given]
    return str(given) if isinstance(given, bool | datetime.date) else given


Names = Annotated[list[str], BeforeValidator(as_list)]
Text = Annotated[str, BeforeValidator(as_text)]
Codes = Annotated[Names, BeforeValidator(as_text)]
