"""One sheet of an Excel or OpenDocument workbook, as text with a line for each row and tabs between cells."""

import re
import zipfile
import zlib
from collections.abc import Collection
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.cells import BRACKETED, plain

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MOST_BYTES = 500_000_000  # unpacked
MOST_CELLS = 20_000_000  # from A1 to the last cell used
_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGED_ZIP = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def is_workbook(path: Path) -> bool:
    """By its content, since providers also give the name .xls to plain text."""
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if not start.startswith(b"PK\x03\x04"):
            return start == _OLD_EXCEL
        with zipfile.ZipFile(path) as archive:
            return bool(_PARTS & set(archive.namelist()))
    except _DAMAGED_ZIP:
        return False


def sheet_text(path: Path, sheet: str | int | None, known: Collection[str], advice: str) -> tuple[str, list[str]]:
    """The text, and a note of which sheet it is if there are several."""
    calamine = require("python_calamine", "gis", f"Reading the workbook {path}")
    try:
        _check_size(path)
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        names = [each.name for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
        name = _only_table(book, names, known, path, advice) if sheet is None else _named(names, sheet, path)
        chosen = book.get_sheet_by_name(name)
        last_row, last_column = chosen.end or (0, 0)
        _check_cells(last_row + 1, last_column + 1, path)
        rows = chosen.to_python(skip_empty_area=False)
    except calamine.PasswordError:
        raise InputError(f"{path}: the workbook has a password; save a copy without one.") from None
    except (calamine.CalamineError, *_DAMAGED_ZIP) as error:
        raise InputError(f"{path}: it cannot be read as a workbook ({error}); save it again, or as CSV.") from None
    text = "\n".join("\t".join(map(_cell_text, row)) for row in rows)
    return text + "\n", [f'sheet "{name}"'] if len(names) > 1 else []


def _check_size(path: Path) -> None:
    """Before any sheet is loaded, since a sheet is held whole, empty cells and all."""
    unpacked = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
            for name in archive.namelist():
                if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                    with archive.open(name) as part:
                        _check_dimension(part.read(4096), path)
    if unpacked > MOST_BYTES:
        raise InputError(f"{path}: unpacked, the workbook is over the limit of {MOST_BYTES / 1e6:g} MB; save as CSV.")


def _check_dimension(head: bytes, path: Path) -> None:
    corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,8})"', head)
    if corner:
        columns = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(corner[1])))
        _check_cells(int(corner[2]), columns, path)


def _check_cells(rows: int, columns: int, path: Path) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{path}: a sheet spans {rows:,} rows and {columns:,} columns, over the limit of {MOST_CELLS:,} cells; "
            "copy the table to a new workbook, or save it as CSV."
        )


def _named(names: list[str], sheet: str | int, path: Path) -> str:
    for number, name in enumerate(names, 1):
        if sheet == number or str(sheet).strip().casefold() == name.strip().casefold():
            return name
    raise InputError(f"{path}: there is no sheet {sheet!r}; the workbook has {', '.join(names[:40])}.")


def _only_table(book: Any, names: list[str], known: Collection[str], path: Path, advice: str) -> str:
    """The one sheet with rows of values or, of several, the one with the names that are sought."""
    if len(names) == 1:
        return names[0]
    heads = {name: book.get_sheet_by_name(name).to_python(nrows=200) for name in names}
    tables = [name for name in names if any(_count_values(row) >= 2 for row in heads[name])]
    tables = tables or [name for name in names if heads[name]]
    sought = {plain(name) for name in known}
    headed = [name for name in tables if any(_count_names(row, sought) >= 2 for row in heads[name])]
    for found in (tables, headed):
        if len(found) == 1:
            return found[0]
    if not tables:
        raise InputError(f"{path}: every sheet is empty.")
    raise InputError(f'{path}: which sheet is meant, of {", ".join(tables[:40])}? Set {advice}sheet = "{tables[0]}".')


def _count_values(row: list[Any]) -> int:
    return sum(not isinstance(cell, str) or cell[:1].isdigit() for cell in row)


def _count_names(row: list[Any], sought: set[str]) -> int:
    return sum(isinstance(cell, str) and plain(BRACKETED.sub("", cell)) in sought for cell in row)


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.2340 cannot be thousands
    if isinstance(cell, str):
        text = " ".join(cell.split())
        return '"' + text.replace('"', '""') + '"' if '"' in text else text
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "milliseconds" if cell.microsecond else "seconds")
    return str(cell)
