import re

import pytest
import yaml

from fishcount.pipeline.config import validate_config
from support import REPO

PAGES = [REPO / "README.md", *sorted(REPO.glob("docs/**/*.md"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"\]\(.*?\)|[^\w -]", "", text).lower().replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_configs_are_valid(page):
    for block in re.findall(r"(?s)```yaml\n(studies:.*?)```", page.read_text(encoding="utf-8")):
        assert validate_config(yaml.safe_load(block)).studies
