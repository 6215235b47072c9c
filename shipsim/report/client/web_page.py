"""A document as one self-contained HTML page, which prints on A4."""

from importlib import resources
from typing import Any

import jinja2

from shipsim.printable import printable
from shipsim.report import page, style
from shipsim.report.client import colours
from shipsim.report.client.document import TEXT_WIDTH_MM, Document
from shipsim.studies.verdict import Verdict


def html_of(document: Document) -> str:
    """Call it within `style.drawing()`."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_printable
    )
    source = resources.files("shipsim.report.client").joinpath("report.html").read_text("utf-8")
    return environment.from_string(source).render(
        document=document,
        running_footer=_css_string(document.footer),
        colours=colours,
        ink=style.INK,
        verdicts=list(Verdict),
        text_width=TEXT_WIDTH_MM,
        kind_of=lambda block: type(block).__name__,
        source_of=lambda picture: page.Picture.of(picture.figure, "").source,
    )


def _printable(value: Any) -> Any:
    return printable(value) if isinstance(value, str) else value


def _css_string(text: str) -> str:
    """A style sheet does not read HTML's escapes, so all but letters and digits take its own."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in printable(text))
