"""A page with the user's names in place of codes. Its charts get theirs from `style.label`."""

from dataclasses import replace

from fishcount.report.blocks import Block, Figure, Page, Table
from fishcount.study.labels import PLACES, Labels


def named(page: Page, labels: Labels) -> Page:
    if not labels.names:
        return page
    text = labels.in_text
    return replace(
        page,
        headline=text(page.headline),
        answer=[_block(block, labels) for block in page.answer],
        sections=[
            replace(section, blocks=[_block(block, labels) for block in section.blocks])
            for section in page.sections
        ],
        key_figures=[
            replace(key, label=text(key.label), detail=text(key.detail)) for key in page.key_figures
        ],
        status=page.status and page.status | {"words": text(page.status["words"])},
    )


def _block(block: Block, labels: Labels) -> Block:
    if isinstance(block, Figure):
        panels = [replace(panel, alt=labels.in_text(panel.alt)) for panel in block.panels]
        return replace(block, caption=labels.in_text(block.caption), panels=panels)
    if isinstance(block, Table):
        readers = [
            labels.name if header.casefold() in (*PLACES, "place") else labels.in_text
            for header in block.header
        ]
        rows = [[read(cell) for read, cell in zip(readers, row, strict=True)] for row in block.rows]
        return replace(block, caption=labels.in_text(block.caption), rows=rows)
    return labels.in_text(block)
