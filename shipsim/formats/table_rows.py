"""Cutting the body of a table into rows, a block of text at a time."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from shipsim.errors import InputError
from shipsim.formats.cells import VALUES, filled
from shipsim.formats.table_layout import SEPARATORS, Layout, Row, content_of, split_line, split_rows

_ROW_END = "\0"  # which no text holds
_WORDS = re.compile(r"[^\d]{0,2}[^\W\d]|[`*=_]{3}")
_MOST_PIECES = 100
_ODD_FIRST_CELL = re.compile(r"\n\s*[#/%!\n]")  # a comment, or perhaps an empty row


class EvenRows(Sequence[list[str]]):
    """Rows of one length in a single list, from which a column is taken far faster than from a list of rows.

    Each row is followed by a mark, and any columns beyond its length are empty.
    """

    def __init__(self, cells: list[str], width: int, stride: int, *, padded: bool) -> None:
        self._padded = padded
        self._cells = cells
        self._width = width
        self._stride = stride

    def __len__(self) -> int:
        return len(self._cells) // self._stride

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        start = range(len(self))[index] * self._stride
        cells = [cell.strip() for cell in self._cells[start : start + self._stride - 1]]
        return cells + [""] * (self._width - len(cells))

    def column(self, column: int) -> list[str]:
        place = range(self._width)[column]
        if place >= self._stride - 1:
            return [""] * len(self)
        cells = self._cells[place :: self._stride]
        return list(map(str.strip, cells)) if self._padded else cells


class RowReader:
    def __init__(self, path: Path, layout: Layout, *, ragged: bool, lenient: bool, advice: str) -> None:
        self._path = path
        self._layout = layout
        self._ragged = ragged
        self._lenient = lenient
        self._advice = advice
        self._skipped: list[int] = []
        self._footer: Row | None = None  # the first line of words since the last row
        self._last_line = 0
        # Files that are joined end to end repeat their titles and header.
        self._repeats = {tuple(split_line(line, layout.separator)) for line in layout.preamble}
        self._repeats.add(tuple(layout.names))
        titles = "".join(f"|{re.escape(line)}" for line in layout.preamble[-3:])
        self._interruption = re.compile(rf"\n((?:(?:[#%].*{titles}|)\n)+)")

    def read(self, blocks: Iterable[str]) -> Iterator[tuple[Sequence[list[str]], Sequence[int]]]:
        """The rows of each block that has any, and their lines."""
        line = self._layout.first_line
        for block in chain.from_iterable(map(self._pieces, _whole_quotations(blocks))):
            text = block.removesuffix("\n")
            count = text.count("\n") + 1
            even = None if self._footer else self._even_rows(text, count)
            if even:
                self._last_line = line + count - 1
                yield even, range(line, line + count)
            else:
                rows = self._uneven_rows(text, line)
                if rows:
                    yield [cells for _, cells in rows], [number for number, _ in rows]
            line += block.count("\n")

    def take_skipped(self) -> list[int]:
        skipped = self._skipped
        self._skipped = []
        return skipped

    def closing_notes(self) -> list[str]:
        return [f"the words under the table, from line {self._footer[0]}, are left out"] if self._footer else []

    def _pieces(self, block: str) -> Iterator[str]:
        """Cut at comments, empty lines and repeated headers, so that the rows between them go the quick way."""
        start = 0
        for found in islice(self._interruption.finditer(block), _MOST_PIECES):
            if not block.count('"', start, found.start(1)) % 2:
                yield block[start : found.start(1)]
                yield found[1]
                start = found.end()
        if start < len(block):
            yield block[start:]

    def _even_rows(self, text: str, count: int) -> EvenRows | None:
        """The quick way, if every line is a plain row of the table's width."""
        separator = self._layout.separator
        length = self._layout.shape.length
        if '"' in text:
            if separator == " ":
                return None
            try:
                rows = list(csv.reader(text.split("\n"), delimiter=separator, skipinitialspace=True))
            except csv.Error:
                return None
            if len(rows) != count:
                return None
            cells = [cell for row in rows for cell in (*row, _ROW_END)]
        else:
            marked = text.replace("\n", separator + _ROW_END + separator) + separator + _ROW_END
            cells = marked.split(None if separator == " " else separator)
        stride = length + 1
        if len(cells) != count * stride or cells[length::stride].count(_ROW_END) != count:
            return None
        padded = separator != " " and (" " in text or (separator != "\t" and "\t" in text) or not text.isascii())
        even = EvenRows(cells, self._layout.width, stride, padded=padded)
        firsts = even.column(0)
        if _ODD_FIRST_CELL.search("\n" + "\n".join(firsts) + "\n"):
            return None
        repeated = not {row[0] for row in self._repeats if row}.isdisjoint(firsts)
        return None if repeated or self._is_words(even[-1], self._last_line) else even

    def _uneven_rows(self, text: str, first_line: int) -> list[Row]:
        layout = self._layout
        content = content_of(text.split("\n"), first_line)
        if self._lenient:  # a stray quotation mark must not swallow the rows after it
            rows = [(number, split_line(line, layout.separator)) for number, line in content]
        else:
            rows = list(split_rows(content, layout.separator))
        kept = []
        for number, cells in rows:
            if tuple(cells) in self._repeats:
                continue
            fits = self._fits(cells)
            doubtful = not fits or self._footer or not cells[0][:1].isdigit()
            if doubtful and not self._lenient and self._is_words(cells, number):
                self._footer = self._footer or (number, cells)
            elif self._footer:
                raise self._wrong_width(*self._footer)
            elif fits:
                kept.append((number, cells))
                self._last_line = number
            elif self._lenient:
                self._skipped.append(number)
            else:
                raise self._wrong_width(number, cells)
        width = max([layout.width, *(len(cells) for _, cells in kept)]) if self._ragged else layout.width
        return [(number, cells[:width] + [""] * (width - len(cells))) for number, cells in kept]

    def _fits(self, cells: list[str]) -> bool:
        shape = self._layout.shape
        return self._ragged or (len(cells) >= shape.filled and filled(cells) <= self._layout.width)

    def _is_words(self, cells: list[str], number: int) -> bool:
        """A note, and not a row that is cut short after its name."""
        shape = self._layout.shape
        apart = shape.kinds[0] in VALUES or number > self._last_line + 1 or self._footer is not None
        sentence = filled(cells) < shape.filled or (self._layout.separator == " " and len(cells) != shape.length)
        return apart and sentence and not shape.agreement(cells)[0] and bool(_WORDS.match(cells[0]))

    def _wrong_width(self, number: int, cells: list[str]) -> InputError:
        layout = self._layout
        return InputError(
            f"{self._path}: line {number} has {filled(cells)} values between {SEPARATORS[layout.separator]} where "
            f"{layout.width} are expected; correct or remove that line, and check that the file is not cut short. If "
            f"the table begins further down, set {self._advice}header_row."
        )


def _whole_quotations(blocks: Iterable[str]) -> Iterator[str]:
    """A block that may end inside a quoted cell is joined to the next."""
    held = ""
    for block in blocks:
        if not held and block.count('"') % 2:
            held = block
        else:
            yield held + block
            held = ""
    if held:
        yield held
