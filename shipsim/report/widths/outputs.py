"""The files that a study leaves."""

import csv
import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.files import write_text
from shipsim.report.widths.section_table import section_columns
from shipsim.simulation.store import RESULTS_FILE
from shipsim.studies.widths.results import Results, write_results

FILES = (RESULTS_FILE, "widths.csv", "sections.csv", "swept_path.geojson", "report.html")


def write_outputs(
    results: Results, folder: str | os.PathLike[str], *, report: bool = True, overwrite: bool = False
) -> list[Path]:
    """Write results.h5, widths.csv, sections.csv, swept_path.geojson (if georeferenced) and report.html; list them.

    results: of `run` or `load_results`.
    folder: made if need be.
    report: whether to write report.html.
    overwrite: without it, a folder that holds any of these files is refused. With it, none of the old ones is left.
    """
    paths = [Path(folder) / name for name in FILES]
    taken = [path.name for path in paths if path.exists()]
    if taken and not overwrite:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Choose another folder, or pass overwrite=True.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    store, table, sections, geojson, page = paths
    write_results(results, store)  # first, since everything else can be made again from it
    for path in (page, geojson, table, sections):
        path.unlink(missing_ok=True)  # an earlier study's must not pass for this one's
    for path, text in ((table, widths_csv(results)), (sections, sections_csv(results))):
        write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to read UTF-8
    if results.simulation.site.projection is not None:
        from shipsim.report.export.geojson import swept_path_geojson

        write_text(geojson, swept_path_geojson(results))
    if report:
        from shipsim.report.widths.page import study_page

        write_text(page, study_page(results))
    return [path for path in paths if path.exists()]


def widths_csv(results: Results) -> str:
    rows = results.reach_rows()
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: csv_cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def sections_csv(results: Results) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for index in range(len(results.conditions)):
        columns = section_columns(results, index)
        if not index:
            writer.writerow(columns)
        writer.writerows(zip(*(_column(name, values) for name, values in columns.items()), strict=True))
    return text.getvalue()


def _column(name: str, values: np.ndarray) -> list[Any]:
    if values.dtype.kind != "f":
        return [csv_cell(value) for value in values.tolist()]
    digits = 7 if name.endswith("_deg") else 4 if name.endswith("correlation") else 2
    return np.where(np.isfinite(values), (values.round(digits) + 0.0).astype(object), "").tolist()


def csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run this as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, bool):
        return str(value).lower()
    return round(value, 3) + 0.0 if isinstance(value, float) else value
