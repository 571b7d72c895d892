"""The page that lists every study."""

from fishcount.core.files import Json
from fishcount.report.templating import TEMPLATES


def render_index(studies: list[Json]) -> str:
    return TEMPLATES.get_template("index.html").render(title="Studies", studies=studies)
