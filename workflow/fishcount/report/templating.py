"""The Jinja environment of every page."""

import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _prose(text: str) -> Markup:
    """Escaped text, with `a_setting` in backticks shown as code."""
    return Markup(re.sub(r"`(\w[^`\n]{0,120})`", r"<code>\1</code>", str(escape(text))))


def _breakable(text: str) -> Markup:
    """Escaped text in which a long file or model name may break, so that its table fits a phone."""
    return Markup("<wbr>").join(re.split(r"(?<=\w{3}[_/])(?=\w{3})", text))


TEMPLATES.filters["prose"] = _prose
TEMPLATES.filters["breakable"] = _breakable
