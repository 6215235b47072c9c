"""The user's own paragraphs."""

import re

from shipsim.report.client.document import Block, Heading, Paragraph
from shipsim.scenario.report import ReportTable


def paragraphs_of(text: str) -> list[Block]:
    """An empty line starts a paragraph. Other lines run on, but for one that starts an item of a list."""
    parts = [part for part in re.split(r"\n\s*\n", text) if part.strip()]
    lines = [re.split(r"\n\s*(?=(?:[-*•]|\d{1,2}[.)]) )", part) for part in parts]
    return [Paragraph("\n".join(" ".join(line.split()) for line in paragraph)) for paragraph in lines]


def users_chapters(report: ReportTable) -> list[Block]:
    blocks: list[Block] = []
    if report.introduction.strip():
        blocks += [Heading("Introduction"), *paragraphs_of(report.introduction)]
    for chapter in report.paragraphs:
        blocks += [Heading(chapter.title), *paragraphs_of(chapter.text)]
    return blocks
