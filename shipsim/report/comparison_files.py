"""The files that `shipsim compare` leaves beside each alternative's results."""

import csv
import io
from importlib.util import find_spec
from pathlib import Path

from shipsim.files import write_text
from shipsim.report.widths.outputs import csv_cell
from shipsim.site.problem import Problem
from shipsim.studies.comparison.study import Comparison, folder_name

TABLE = "comparison.csv"
FILES = ("report.html", "report.docx", TABLE)
DRAWING = "drawing.dxf"


def write_comparison(
    comparison: Comparison, problems: list[Problem], folder: Path, report: bool
) -> tuple[list[Path], list[str]]:
    """The files, and warnings of those that need an extra."""
    drawings = [folder / folder_name(index, problem) / DRAWING for index, problem in enumerate(problems)]
    for path in [*(folder / name for name in FILES), *drawings]:
        path.unlink(missing_ok=True)  # an earlier comparison's must not pass for this one's
    text = _table(comparison)
    write_text(folder / TABLE, text, "utf-8" if text.isascii() else "utf-8-sig")
    if not report:
        return [folder / TABLE], []

    from shipsim.report.client.outputs import write_client_report

    files = [*write_client_report(comparison, folder), folder / TABLE]
    warnings = []
    if not find_spec("docx"):
        warnings.append('The report was not written for Word. In the shipsim folder, run: pip install ".[word]"')
    if find_spec("ezdxf"):
        from shipsim.report.export.drawing import write_drawing
        from shipsim.studies.dredging.study import cut_of

        for alternative, problem, path in zip(comparison.alternatives, problems, drawings, strict=True):
            write_drawing(alternative.results, path, cut_of(problem))
    else:
        warnings.append('The drawings were not written. In the shipsim folder, run: pip install ".[gis]"')
    return files, warnings


def _table(comparison: Comparison) -> str:
    rows = [
        {"alternative": alternative.name, **reach.summary()}
        for alternative in comparison.alternatives
        for reach in alternative.reaches
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows({key: csv_cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue()
