"""Positions in a table of waypoints, whose degrees, minutes, seconds and hemisphere may each have a column."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.angles import degrees_of, hemisphere_of
from shipsim.formats.table import TextTable, plain

_AXIS = {"NS": "(lat|latitude)?", "EW": "(lon|long|longitude)?"}
_SMALLER_PARTS = (r"m+|mins?|minut\w{1,3}", r"s+|se[ck]s?|se[ck][ou]nd\w{0,2}")
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
# "Longitude (°W)" signs its numbers; "Longitude (E/W)" does not.
_FAR_HEMISPHERE = {
    letters: rf"([(\[°]|deg(rees)?|lon|long|lat|itude)[ _]*({letters[1]}|{word})[)\]]?$"
    for letters, word in (("EW", "west"), ("NS", "south"))
}
_SPACED = [
    *(rf"\d{{1,3}}[°º]? {minutes}\d\d?(?:[.,]\d+)?['\"]? ?[NSEW]" for minutes in ("", r"\d\d?'? ")),
    r"\d{1,3}[.,]\d+[°º]? ?[NSEW]",
]
# Both angles have as many parts, which tells a waypoint's number from its degrees.
_POSITIONS = [
    re.compile(rf"(?:(?P<name>.+?) )??(?P<first>{each}) (?P<second>{each})(?P<rest> .*)?") for each in _SPACED
]


def with_whole_positions(table: TextTable) -> TextTable:
    """A name and two angles a row, where no header tells which cells make up an angle."""
    spaced = table.separator == " "
    if not spaced and (table.header or not any(_letters(table, column, "NS") for column in range(table.width))):
        return table
    texts = [" ".join(filter(None, row)) for row in table.rows]
    for pattern in _POSITIONS:
        matches = [match for match in map(pattern.fullmatch, texts) if match]
        if len(matches) == len(texts) and not (table.header and any(each["rest"] for each in matches)):
            rows = [[each["name"] or "", each["first"], each["second"]] for each in matches]
            return replace(table, header=[], rows=rows)
    return table


def marked_column(table: TextTable, letters: str) -> int | None:
    """The one column whose angles all bear these letters."""
    columns = range(table.width)
    marked = [k for k in columns if all(hemisphere_of(cell) in set(letters) for cell in table.cells(k))]
    return marked[0] if len(marked) == 1 else None


def read_angles(table: TextTable, first: int, letters: str, taken: Collection[int]) -> tuple[np.ndarray, list[int]]:
    """Signed degrees, and the columns that they fill, from `first` on. The columns `taken` hold something else."""
    free = [column for column in range(table.width) if column not in taken or column == first]
    leading = bool(_letters(table, first, letters)) and first + 1 in free
    parts = [first + leading]
    for words in _SMALLER_PARTS:
        part = _smaller_part(table, parts, free, letters, words)
        if part is None:
            break
        parts.append(part)
    cells = [" ".join(row[column] for column in parts) for row in table.rows]
    cells = [re.sub(r"[.,]0* (?=\d)", " ", cell) for cell in cells]  # a spreadsheet's 33.0 degrees
    if not any(map(hemisphere_of, cells)):
        column = first if leading else _hemisphere_column(table, parts, free, letters)
        if column is not None:
            cells = [f"{cell} {letter}" for cell, letter in zip(cells, _letters(table, column, letters), strict=True)]
            parts.append(column)
        elif re.search(_FAR_HEMISPHERE[letters], table.title(first), re.IGNORECASE):
            cells = [cell if cell.startswith(("-", "\u2212", "+")) else cell + letters[1] for cell in cells]
    angles = table.numbers_in(cells, first, thousands=False) if len(parts) == 1 else np.full(len(cells), np.nan)
    for row in np.flatnonzero(np.isnan(angles)).tolist():
        whole = all(table.rows[row][column] for column in parts)
        angles[row] = degrees_of(narrowed(cells[row]), letters) if whole else np.nan
    for row in np.flatnonzero(~(np.abs(angles) <= (90 if letters == "NS" else 360))).tolist():
        example = "55.708 or 55 42.49N" if letters == "NS" else "12.611 or 012 36.69E"
        raise InputError(f"{table.where(row, first)}: {cells[row][:40]!r} is not an angle such as {example}.")
    return angles, sorted(parts)


def narrowed(cell: str) -> str:
    """With the full-width characters of East Asian keyboards as plain ones."""
    return re.sub("[\uff01-\uff5e]+", lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)


def _smaller_part(table: TextTable, parts: list[int], free: list[int], letters: str, words: str) -> int | None:
    """The column of minutes or seconds: named so, or else unnamed and after whole numbers."""
    following = parts[-1] + 1
    for column in (following, *free):
        axis = _AXIS[letters] if column == following else _AXIS[letters].rstrip("?")
        named = re.fullmatch(f"{axis}({words})", plain(table.title(column))) if column in free else None
        if named and column not in parts and not _letters(table, column, letters):
            return column
    if following not in free or _letters(table, following, letters) or not any(table.cells(following)):
        return None
    if not all(re.fullmatch(r"[+\-\u2212NSEW]? ?\d+(\.0*)?[°º']?", cell) for cell in table.cells(parts[-1])):
        return None
    title = plain(table.title(following))
    if re.fullmatch(r"(unnamed|column|field)\d+|", title) or title == plain(table.title(parts[0])):
        return following
    if len(parts) == 1 and all(0 <= degrees_of(cell) < 60 for cell in table.cells(following)):
        raise InputError(
            f'{table.path}: "{table.title(parts[0])}" holds whole degrees, so "{table.title(following)}" may hold its '
            'minutes. If so, call it "min"; if not, move it.'
        )
    return None


def _hemisphere_column(table: TextTable, parts: list[int], free: list[int], letters: str) -> int | None:
    named = rf"{_AXIS[letters]}({letters.lower()}|hem\w*|dir\w*|ref|sign)"
    titled = [column for column in free if re.fullmatch(named, plain(table.title(column)))]
    for column in (parts[-1] + 1, parts[0] - 1, *titled):
        if column in free and _letters(table, column, letters):
            return column
        # Were one letter missing or mistyped, the others must not be passed over.
        if column in free and sum(cell.upper() in set(letters) for cell in table.cells(column)) > 1:
            row = next(k for k, cell in enumerate(table.cells(column)) if cell.upper() not in set(letters))
            raise InputError(
                f"{table.where(row, column)}: {table.rows[row][column][:40]!r} is not {' or '.join(letters)}."
            )
    return None


def _letters(table: TextTable, column: int, letters: str) -> list[str]:
    """The column's hemispheres, or nothing if it holds anything else."""
    found = [_WORDS.get(cell.upper(), cell.upper()) for cell in table.cells(column)]
    return found if set(found) <= set(letters) else []
