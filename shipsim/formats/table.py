"""Tables as people save them and providers publish them, whole or in chunks, from text or from a workbook."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.angles import degrees_of
from shipsim.formats.cells import BRACKETED, DECIMAL_OR_THOUSANDS, MISSING, decimal_mark_of, number_of, plain
from shipsim.formats.table_layout import HEAD_LINES, SAMPLE_LINES, find_layout
from shipsim.formats.table_rows import EvenRows, RowReader
from shipsim.formats.text import BLOCK_BYTES, text_blocks
from shipsim.formats.workbook import is_workbook, sheet_text

__all__ = ["MISSING", "TextTable", "parse_table", "plain", "read_table", "section_chunks", "table_chunks"]

HEAD_CHARACTERS = 4_000_000
_OTHER_UNIT = re.compile(r"\b(f(ee|oo)?t|ftus|fathoms?|cm|dm|(centi|deci)met(er|re)s?)\b", re.IGNORECASE)
_HUNDREDS = re.compile(r"^[+-]?[1-9]\d\d$", re.MULTILINE)
_POINTED_THOUSANDS = re.compile(r"^[+-]?[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)


@dataclass(frozen=True)
class TextTable:
    """Trimmed cells, with every row as long as the longest."""

    path: Path
    header: list[str]  # empty where the file has none
    rows: Sequence[list[str]]
    lines: Sequence[int]  # of each row in the file, from 1
    separator: str
    preamble: list[str]  # titles and comments above the data
    notes: list[str] = field(default_factory=list)  # of what was left out
    skipped: list[int] = field(default_factory=list)  # lines of the wrong width, if the reading is lenient
    first_rows: Sequence[list[str]] = ()  # of the file, if this is a later chunk of it

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def title(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def called(self, alias: str) -> list[int]:
        """The columns of this name, whatever their case, punctuation or unit in brackets."""
        return [
            k for k, name in enumerate(self.header) if plain(alias) in (plain(name), plain(BRACKETED.sub("", name)))
        ]

    def find(self, *aliases: str) -> int | None:
        """The column of the first alias that the header has."""
        for alias in aliases:
            found = self.called(alias)
            if len(found) > 1:
                raise InputError(f'{self.path}: {len(found)} columns are called "{alias}"; rename all but one.')
            if found:
                return found[0]
        return None

    def column(self, wanted: str | int) -> int:
        """The column that a user named, or numbered from 1."""
        found = self.find(wanted) if isinstance(wanted, str) else wanted - 1
        if found is None or not 0 <= found < self.width:
            has = ", ".join(self.header[:40]) or f"{self.width} columns and no header, so give a number from 1"
            raise InputError(f"{self.path}: there is no column {wanted!r}; the file has {has}.")
        return found

    def unit(self, column: int) -> str | None:
        """What the column's name has in brackets: "ft" of "Depth (ft)"."""
        match = BRACKETED.search(self.title(column))
        return match[1].strip() if match else None

    def unit_above(self) -> str | None:
        """A unit other than the metre in the titles or the header, which puts a column that names none in doubt."""
        found = _OTHER_UNIT.search(" ".join(self.preamble).replace("_", " "))
        return found[0] if found else None

    def cells(self, column: int) -> list[str]:
        if isinstance(self.rows, EvenRows):
            return self.rows.column(column)
        return [row[column] for row in self.rows]

    def numbers(self, column: int, *, required: bool = False, lenient: bool = False) -> np.ndarray:
        """A column as floats. Empty cells and the usual words for them are NaN, or an error if `required`.

        Any other cell that is no number is an error, or NaN if `lenient`.
        """
        cells = self.cells(column)
        values = self.numbers_in(cells, column)
        if not lenient:
            self.check_read(values, cells, column, required=required)
        return values

    def angles(
        self, column: int, letters: str = "NSEW", *, required: bool = False, lenient: bool = False
    ) -> np.ndarray:
        """As `numbers`, for degrees north or east, which may have minutes, seconds and one of `letters`."""
        cells = self.cells(column)
        values = self.numbers_in(cells, column, thousands=False)
        for row in np.flatnonzero(np.isnan(values)):
            values[row] = degrees_of(cells[row], letters)
        if not lenient:
            example = f"an angle like 44.635 or 44 38 07 {letters[0]}"
            self.check_read(values, cells, column, required=required, what=example)
        return values

    def numbers_in(self, cells: list[str], column: int, *, thousands: bool = True) -> np.ndarray:
        """The numbers in a column's cells, which the caller may have cleaned; NaN where there is none."""
        text = "\n".join(cells)
        may_have_points = thousands and self.separator in ";\t" and "." in text
        pointed_thousands = bool(may_have_points and _POINTED_THOUSANDS.search(text))
        # Under a thousand, the numbers of such a column have no point.
        pointed_thousands = pointed_thousands and bool(self.separator == ";" or _HUNDREDS.search(text))
        if not pointed_thousands and "_" not in text:
            try:
                decimal_commas = "," in text and "." not in text and _usual_mark(cells[:SAMPLE_LINES]) == ","
                values = np.fromiter(map(float, text.replace(",", ".").split("\n") if decimal_commas else cells), float)
                if len(values) == len(cells):
                    return np.where(np.isfinite(values), values, np.nan)
            except ValueError:
                pass
        distinct = list(dict.fromkeys(cells))
        mark = self._decimal_mark(distinct, cells, column) if thousands else ""
        read = {cell: number_of(cell, mark or ("," if "," in cell else ".")) for cell in distinct}
        values = np.fromiter(map(read.__getitem__, cells), float, len(cells))
        return np.where(np.isfinite(values), values, np.nan)

    def check_read(
        self, values: np.ndarray, cells: list[str], column: int, *, required: bool = False, what: str = "a number"
    ) -> None:
        """Refuse the first cell that gave no value, unless it is a usual word for a missing one."""
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if required or cells[row].casefold() not in MISSING:
                raise InputError(f"{self.where(row, column)}: {cells[row][:40]!r} is not {what}.")

    def where(self, row: int, column: int) -> str:
        """The start of a message about one cell."""
        name = f'"{self.header[column]}"' if self.title(column) else column + 1
        return f"{self.path}: line {self.lines[row]}, column {name}"

    def _decimal_mark(self, distinct: list[str], cells: list[str], column: int) -> str:
        """Settled by the column's own numbers if they can, or else by the other columns'."""
        mark = _usual_mark(distinct)
        if mark or not any(map(DECIMAL_OR_THOUSANDS.fullmatch, distinct)):
            return mark or "."
        mark = _usual_mark(chain.from_iterable(self.first_rows or self.rows[:SAMPLE_LINES]))
        if mark:
            return mark
        doubtful = [row for row, cell in enumerate(cells) if DECIMAL_OR_THOUSANDS.fullmatch(cell)]
        row = next((row for row in doubtful if "," in cells[row]), doubtful[0])
        mark = "," if "," in cells[row] else "."
        if any(map(_HUNDREDS.fullmatch, distinct)) or (mark == "," and self.separator != ";"):
            raise InputError(
                f"{self.where(row, column)}: the {'comma' if mark == ',' else 'point'} in {cells[row]!r} may mark "
                "decimals or thousands; save the file with decimal points and no thousands separators."
            )
        return mark


def _usual_mark(cells: Iterable[str]) -> str | None:
    marks = Counter(filter(None, map(decimal_mark_of, cells)))
    return marks.most_common(1)[0][0] if marks else None


def read_table(
    path: Path,
    limit_bytes: int,
    *,
    known: Collection[str] = (),
    ragged: bool = False,
    header_row: int | None = None,
    sheet: str | int | None = None,
    advice: str = "",
) -> TextTable:
    """Read a table. `known` column names help to tell the header from titles; `ragged` lets rows be short.

    `header_row` is the line of the names, or 0 for none. `advice` precedes "header_row" and "sheet" in messages.
    """
    chunks = table_chunks(
        path, limit_bytes, known=known, ragged=ragged, header_row=header_row, sheet=sheet, advice=advice
    )
    return _joined(list(chunks))


def parse_table(text: str, path: Path, *, known: Collection[str] = (), ragged: bool = False) -> TextTable:
    """As `read_table`, for text in hand."""
    return _joined(list(_chunks(iter([text]), path, known, ragged=ragged)))


def section_chunks(text: str, path: Path, header_line: int) -> Iterator[TextTable]:
    """As `table_chunks`, for a part of a file that begins with its header."""
    return _chunks(_blocks_of(text), path, (), ragged=False, header_row=1, lines_before=header_line - 1)


def _blocks_of(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + BLOCK_BYTES) + 1 or len(text)
        yield text[start:end]
        start = end


def table_chunks(
    path: Path,
    limit_bytes: int,
    *,
    known: Collection[str] = (),
    ragged: bool = False,
    header_row: int | None = None,
    sheet: str | int | None = None,
    advice: str = "",
    lenient: bool = False,
) -> Iterator[TextTable]:
    """As `read_table`, some thousands of rows at a time. `lenient` leaves out the rows of the wrong width."""
    if header_row is not None and header_row < 0:
        raise InputError(f"{path}: {advice}header_row is {header_row}; give a line from 1, or 0 for no header.")
    separator = None
    notes: list[str] = []
    if is_workbook(path):
        text, notes = sheet_text(path, sheet, known, advice)
        if len(text) > limit_bytes:
            raise InputError(f"{path}: as text, the sheet is over the limit of {limit_bytes / 1e6:g} MB for its kind.")
        blocks = _blocks_of(text)
        separator = "\t"
    elif sheet is not None and path.is_file():
        raise InputError(f"{path}: {advice}sheet is set, but this is not a workbook; remove that key.")
    else:
        blocks = text_blocks(path, limit_bytes, lenient=lenient)
    chunks = _chunks(
        blocks, path, known, ragged=ragged, lenient=lenient, separator=separator, header_row=header_row, advice=advice
    )
    for chunk in chunks:
        yield replace(chunk, notes=notes + chunk.notes)
        notes = []


def _chunks(
    blocks: Iterator[str],
    path: Path,
    known: Collection[str],
    *,
    ragged: bool,
    lenient: bool = False,
    separator: str | None = None,
    header_row: int | None = None,
    advice: str = "",
    lines_before: int = 0,
) -> Iterator[TextTable]:
    head_lines = HEAD_LINES + (header_row or 0)
    head = ""
    for block in blocks:
        head += block
        if head.count("\n") >= head_lines or len(head) > HEAD_CHARACTERS:
            break
    try:
        lines = head.split("\n", head_lines)[:head_lines]
        layout = find_layout(lines, path, known, separator=separator, header_row=header_row, advice=advice)
        body = head.split("\n", layout.first_line - 1)[-1]
        layout = replace(layout, first_line=layout.first_line + lines_before)
        reader = RowReader(path, layout, ragged=ragged, lenient=lenient, advice=advice)
        # Each chunk waits for the next, so that the last can tell of the lines after it.
        held = None
        for rows, numbers in reader.read(chain([body], blocks)):
            if held is None:
                held = TextTable(path, layout.header, rows, numbers, layout.separator, layout.preamble, layout.notes)
                continue
            yield replace(held, skipped=reader.take_skipped())
            first_rows = held.first_rows or held.rows[:SAMPLE_LINES]
            held = replace(held, rows=rows, lines=numbers, notes=[], first_rows=first_rows)
    except csv.Error as error:
        raise InputError(f"{path}: it cannot be read as a table ({error}); check its quotation marks.") from None
    if held is None:
        raise InputError(f"{path}: there are no rows of numbers in it.")
    yield replace(held, skipped=reader.take_skipped(), notes=held.notes + reader.closing_notes())


def _joined(chunks: list[TextTable]) -> TextTable:
    rows = [row for chunk in chunks for row in chunk.rows]
    width = max(chunk.width for chunk in chunks)
    for row in rows:
        row += [""] * (width - len(row))
    header = chunks[0].header
    return replace(
        chunks[0],
        header=header + [""] * (width - len(header)) if header else [],
        rows=rows,
        lines=[line for chunk in chunks for line in chunk.lines],
        notes=[note for chunk in chunks for note in chunk.notes],
    )
