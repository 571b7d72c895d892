"""The page that lists every study."""

from typing import Any

from fishcount.report.templating import TEMPLATES


def render_index(studies: list[dict[str, Any]]) -> str:
    return TEMPLATES.get_template("index.html").render(title="Studies", studies=studies)
