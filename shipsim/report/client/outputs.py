"""The files of the client's report."""

import os
from importlib.util import find_spec
from pathlib import Path

from shipsim.extras import require
from shipsim.files import write_bytes, write_text
from shipsim.report import style
from shipsim.report.client.contents import document_of
from shipsim.report.client.web_page import html_of
from shipsim.studies.comparison.study import Comparison

FILES = ("report.html", "report.docx")


def write_client_report(comparison: Comparison, folder: str | os.PathLike[str]) -> list[Path]:
    """Write report.html and report.docx, in place of any that are there, and list them.

    Without python-docx there is no Word file, which the caller should say.
    """
    page, word = (Path(folder) / name for name in FILES)
    Path(folder).mkdir(parents=True, exist_ok=True)
    with style.drawing():
        document = document_of(comparison)
        write_text(page, html_of(document))
        if not find_spec("docx"):
            word.unlink(missing_ok=True)  # an earlier study's must not pass for this one's
            return [page]
        require("docx", "word", "The report in Word")
        from shipsim.report.client.word_file import docx_of

        write_bytes(word, docx_of(document))
    return [page, word]
