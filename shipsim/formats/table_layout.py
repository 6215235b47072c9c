"""Where the table lies in the head of a file: its separator, its header and its first row."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from shipsim.errors import InputError
from shipsim.formats.cells import BRACKETED, SPREADSHEET_ERROR, VALUES, Kind, filled, kind_of, plain
from shipsim.formats.unit_words import is_unit

HEAD_LINES = 1500  # within which the table must begin
SAMPLE_LINES = 200
MOST_ROWS_ABOVE = 50  # of a smaller table that has the same shape as the main one
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_COMMENT = ("#", "//", "%", "!")
_WIDTH_OR_RULE = re.compile(r"\d*[sdn]|[-=_+: ]*", re.IGNORECASE)  # "5s 15s 20d" in RDB files, or a ruled line
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*(\S+\s+)*[+-]?\d+,\d+(\s+[+-]?\d+(,\d+)?)+\s*")
_DATE_THEN_DECIMAL_COMMA = re.compile(r"[^,]*\d:\d\d\s+[+-]?\d+,\d+\s*")

_Item = TypeVar("_Item")
Row = tuple[int, list[str]]  # the line's number, from 1, and its cells


@dataclass(frozen=True)
class Shape:
    """What the usual row is like."""

    kinds: list[Kind]
    length: int  # with trailing empty cells
    filled: int  # without them

    def agreement(self, cells: list[str]) -> tuple[int, int]:
        """In the columns of values: how many cells are of the usual kind, and how many are of another."""
        pairs = [(usual, kind_of(cell)) for usual, cell in zip(self.kinds, cells, strict=False) if usual in VALUES]
        same = sum(usual == kind for usual, kind in pairs)
        return same, sum(kind != Kind.NOTHING for _, kind in pairs) - same

    def fits(self, cells: list[str]) -> bool:
        same, other = self.agreement(cells)
        return same > other and len(cells) >= self.filled and filled(cells) <= self.length


@dataclass(frozen=True)
class Layout:
    separator: str
    shape: Shape
    width: int
    header: list[str]  # with the units of a row below it; empty where the file has none
    names: list[str]  # the header's row as it is written
    first_line: int
    preamble: list[str]
    notes: list[str]


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(_COMMENT) and not SPREADSHEET_ERROR.match(line)


def content_of(lines: Iterable[str], first_line: int = 1) -> list[tuple[int, str]]:
    """The lines that are neither empty nor comments, with their numbers."""
    numbered = enumerate(lines, first_line)
    return [(number, line) for number, line in numbered if line.strip(' \t,;|"\xa0') and not is_comment(line)]


def split_rows(numbered: list[tuple[int, str]], separator: str) -> Iterator[Row]:
    """Each row with its first line's number. A quoted cell may span lines."""
    texts = (" ".join(line.split()) if separator == " " else line for _, line in numbered)
    reader = csv.reader((text + "\n" for text in texts), delimiter=separator, skipinitialspace=True)
    start = 0
    for cells in reader:
        if reader.line_num - start > 1 and cells[-1].endswith("\n") and reader.line_num == len(numbered):
            raise csv.Error(f"the quotation on line {numbered[start][0]} is never closed")
        yield numbered[start][0], [cell.strip() for cell in cells]
        start = reader.line_num


def split_line(line: str, separator: str) -> list[str]:
    return next(split_rows([(0, line)], separator), (0, list[str]()))[1]


def find_layout(
    lines: list[str],
    path: Path,
    known: Collection[str],
    *,
    separator: str | None = None,
    header_row: int | None = None,
    advice: str = "",
) -> Layout:
    """`lines` are the first of the file. `advice` is what precedes "header_row" in messages."""
    content = [each for each in content_of(lines[: HEAD_LINES + (header_row or 0)]) if each[0] > (header_row or 0)]
    separator = separator or _separator([line for _, line in content])
    rows = _head_rows(content, separator)
    shape = _shape([cells for _, cells in rows])
    if shape is None:
        below = f" below line {header_row}, which {advice}header_row names" if header_row else ""
        raise InputError(f"{path}: there are no rows of numbers in it{below}.")
    finder = _Finder(lines, separator, shape, {plain(name) for name in known})
    if header_row is None:
        first = finder.first_row(rows)
        header_row = finder.header_above(rows[first][0])
        guessed = True
    else:
        first = finder.first_row_below_header(rows)
        guessed = False
    first_line = rows[first][0]
    names = finder.names_on(header_row) if header_row else []
    if header_row and not any(names):
        raise InputError(f"{path}: line {header_row}, which {advice}header_row names, is empty.")
    body = [cells for _, cells in rows[first:] if cells != names]
    if guessed and names:
        _check_names(names, body, separator, f"{path}: line {header_row}", f"{advice}header_row = {header_row}")
    width = max(shape.length, filled(names))
    header = finder.with_units(names, header_row, first_line) if names else []
    header = (header + [""] * width)[:width] if header else []
    numeric = [number for number, cells in rows[:first] if _is_mostly_values(cells) and not _is_width_or_rule(cells)]
    notes = [f"the numbers above the table, from line {numeric[0]}, are not part of it"] if numeric else []
    preamble = [line for line in lines[: first_line - 1] if line.strip()]
    return Layout(separator, shape, width, header, names, first_line, preamble, notes)


def _head_rows(content: list[tuple[int, str]], separator: str) -> list[Row]:
    try:
        return list(split_rows(content, separator))
    except csv.Error:  # a stray quotation mark in a title, or the head ends inside a cell
        return [(number, split_line(line, separator)) for number, line in content]


def _count_values(cells: list[str]) -> int:
    return sum(kind_of(cell) in VALUES for cell in cells)


def _is_mostly_values(cells: list[str]) -> bool:
    values = _count_values(cells)
    return values >= 2 and 2 * values > filled(cells)


def _could_be_data(cells: list[str]) -> bool:
    """Two values, or a row that is not a sentence and has one."""
    values = _count_values(cells)
    return values >= 2 or (values == 1 and len(cells) <= 4)


def _sample(items: list[_Item]) -> list[_Item]:
    """The last of the head, which are clear of titles and legends."""
    return items[len(items) // 3 :][-SAMPLE_LINES:]


def _separator(content: list[str]) -> str:
    """The first separator that cuts most lines of numbers into values."""
    lines = _sample([line for line in content if re.search(r"\d", line)])
    best = (0.0, ",")
    for separator in SEPARATORS:
        rows = [split_line(line, separator) for line in lines if separator in line]
        cut = sum(len(cells) > 1 and _is_cut_well(cells, separator) for cells in rows)
        if not cut or (separator == "," and _commas_are_decimal(lines)):
            continue
        share = cut / len(lines)
        if share > 0.6:
            return separator
        best = max(best, (share, separator))
    return best[1]


def _is_cut_well(cells: list[str], separator: str) -> bool:
    kinds = [kind_of(cell) for cell in cells]
    if Kind.NUMBER in kinds:
        return filled(cells) > 1 or " " not in cells[0]
    return sum(kind in VALUES for kind in kinds) >= 2 or (separator != " " and kinds[:2] == [Kind.VALUE, Kind.NOTHING])


def _commas_are_decimal(lines: list[str]) -> bool:
    """As in "1,5 2,5", which is two numbers and not three cells."""
    if any(re.search(r",\s|,[^\s]*,", line) for line in lines):
        return False
    return all(_SPACED_DECIMAL_COMMAS.fullmatch(line) or _DATE_THEN_DECIMAL_COMMA.fullmatch(line) for line in lines)


def _shape(rows: list[list[str]]) -> Shape | None:
    numbered = [cells for cells in rows if re.search(r"\d", "".join(cells))]
    sample = [cells for cells in _sample(numbered) if _could_be_data(cells)]
    sample = sample or [cells for cells in numbered if _count_values(cells)][-SAMPLE_LINES:]
    if not sample:
        return None
    # A sentence that holds two numbers counts for less than a row of values.
    lengths = Counter[int]()
    for cells in sample:
        lengths[len(cells)] += 3 if _is_mostly_values(cells) else 1
    length = max(lengths, key=lambda each: (lengths[each], each))
    usual = [cells for cells in sample if len(cells) == length]
    kinds = []
    for column in zip(*usual, strict=True):
        counts = Counter(kind for kind in map(kind_of, column) if kind != Kind.NOTHING)
        kinds.append(max(counts, key=lambda kind: (counts[kind], kind.value), default=Kind.NOTHING))
    return Shape(kinds, length, Counter(map(filled, usual)).most_common(1)[0][0])


def _is_width_or_rule(cells: list[str]) -> bool:
    return all(_WIDTH_OR_RULE.fullmatch(cell) for cell in cells)


def _is_unit_cell(cell: str) -> bool:
    words = re.sub(r"^0[.,]0*1", "", cell.strip("()[] ")).split()
    return is_unit(cell) or (bool(words) and len(words) <= 4 and is_unit(words[0]))


@dataclass(frozen=True)
class _Finder:
    lines: list[str]
    separator: str
    shape: Shape
    known: set[str]

    def first_row(self, rows: list[Row]) -> int:
        """The first row like the usual one, or a damaged row above it, which must not pass for a title."""
        first = next((k for k, (_, cells) in enumerate(rows) if self._is_usual(cells)), 0)
        first = self._past_smaller_table(rows, first)
        while first > 0 and self._is_damaged_row(rows[first - 1], rows[first][0]):
            first -= 1
        return first

    def first_row_below_header(self, rows: list[Row]) -> int:
        with_values = (k for k, (_, cells) in enumerate(rows) if self._has_data(cells))
        return next(with_values, 0)

    def header_above(self, first_line: int) -> int:
        """The line with most known names, or else the nearest that is as wide as the rows; 0 if there is none."""
        above = [number for number in range(first_line - 1, 0, -1) if self.lines[number - 1].strip()][:20]
        if len(above) > 1 and self._is_units_row(above[0], above[1]):
            above = above[1:]
        best = max(above, key=self._score, default=0)
        if not best or not self._score(best):
            return 0
        # A title that happens to have as many words as the table has columns, over names that have spaces in them.
        names_below = any(self._hits(self.names_on(number)) >= 2 for number in above if number > best)
        return 0 if names_below and not self._hits(self.names_on(best)) else best

    def names_on(self, number: int) -> list[str]:
        line = self.lines[number - 1].lstrip("#/%! ")
        if self.separator != " ":
            return self._aligned(split_line(line, self.separator))
        names = split_line(re.sub(r"\s+([(\[])", r"\1", line), " ")
        kinds = self.shape.kinds
        one_short = len(names) == len(kinds) - 1 and kinds[:3] == [Kind.VALUE, Kind.VALUE, Kind.NUMBER]
        if one_short and re.search(r"time|date", names[0], re.IGNORECASE) and "time" not in names[1].lower():
            names.insert(1, "")  # one name over a date and its time of day
        return names

    def with_units(self, names: list[str], header_row: int, first_line: int) -> list[str]:
        """Units may have a row under the header, as in ERDDAP's files and many spreadsheets."""
        for number in range(header_row + 1, first_line):
            units = self.names_on(number)
            aligned = len(units) == len(names) or (self.separator != " " and len(units) > 1)
            if aligned and not _is_width_or_rule(units) and any(map(_is_unit_cell, units)):
                units += [""] * len(names)
                return [_with_unit(name, unit) for name, unit in zip(names, units, strict=False)]
        return names

    def _aligned(self, names: list[str]) -> list[str]:
        """NOAA's tide tables double some tabs to line up on a screen, and not the same ones in every line."""
        kinds = self.shape.kinds
        if self.separator != "\t" or names[:3] != ["Date", "", "Day"] or kinds[1:2] != [Kind.WORD]:
            return names
        given = filter(None, names)
        return ["" if kind == Kind.NOTHING else next(given, "") for kind in kinds]

    def _is_usual(self, cells: list[str]) -> bool:
        return self.shape.fits(cells) and self._hits(cells) < 2 and not _is_width_or_rule(cells)

    def _has_data(self, cells: list[str]) -> bool:
        values = [cell for cell in cells if kind_of(cell) in VALUES and not _is_unit_cell(cell)]
        return bool(values) and not _is_width_or_rule(cells)

    def _hits(self, cells: list[str]) -> int:
        return sum(bool({plain(cell), plain(BRACKETED.sub("", cell))} & self.known) for cell in cells)

    def _past_smaller_table(self, rows: list[Row], first: int) -> int:
        """A table of stations may have the shape of the readings below it, but not their names."""
        for k in range(first + 1, min(first + MOST_ROWS_ABOVE, len(rows) - 1)):
            cells = rows[k][1]
            if _count_values(cells) or not self._is_as_wide(cells) or len(rows) - k <= k - first:
                continue
            earlier = self.header_above(rows[first][0])
            if self._hits(cells) > (self._hits(self.names_on(earlier)) if earlier else 1):
                return next((j for j in range(k, len(rows)) if self._is_usual(rows[j][1])), first)
        return first

    def _is_damaged_row(self, row: Row, next_line: int) -> bool:
        number, cells = row
        if not self._has_data(cells) or self._hits(cells) >= 2:
            return False
        if any(self._hits(self.names_on(between)) >= 2 for between in range(number + 1, next_line)):
            return False  # the header is a comment below it
        if _is_mostly_values(cells):
            return 2 * len(cells) > self.shape.filled or self._is_under_header(number)
        same, other = self.shape.agreement(cells)
        if not same:
            return False
        alike = len(cells) == self.shape.length or (same >= 2 and not other)
        leads = alike and kind_of(cells[0]) == self.shape.kinds[0]
        return leads or (len(cells) <= self.shape.length + 1 and self._is_under_header(number))

    def _is_under_header(self, number: int) -> bool:
        names = self.names_on(number - 1) if number > 1 else []
        return self._hits(names) >= 2 and self._is_as_wide(names)

    def _is_as_wide(self, names: list[str]) -> bool:
        if sum(map(bool, names)) < min(2, self.shape.length):
            return False
        if len(names) == self.shape.length:
            return True
        return self.separator != " " and self.shape.filled <= filled(names) <= self.shape.length

    def _is_units_row(self, number: int, above: int) -> bool:
        units = self.names_on(number)
        mostly_units = 0 < sum(map(bool, units)) <= 2 * sum(map(is_unit, units))
        return mostly_units and len(self.names_on(above)) == len(units) and self._hits(units) < 2

    def _score(self, number: int) -> int:
        names = self.names_on(number)
        hits = self._hits(names)
        as_wide = self._is_as_wide(names)
        if self.separator == " " and Kind.NUMBER in map(kind_of, names):  # a sentence
            return 0
        if hits >= 2 and (as_wide or self.separator != " "):
            return 2 + hits
        if hits and self.separator != " " and len(names) > self.shape.length > 2:  # the last columns are empty
            return 2
        if not as_wide or _is_width_or_rule(names) or _is_mostly_values(names):
            return 0
        if not hits and re.search(r"=|:$", names[0]):  # a note such as "DATE==01 JAN 2020"
            return 0
        if is_comment(self.lines[number - 1]):
            return 1 + hits if hits or not self.known else 0
        return 2 + hits


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[] -")
    return f"{name} ({unit})" if name and unit and not BRACKETED.search(name) else name


def _check_names(names: list[str], body: list[list[str]], separator: str, where: str, setting: str) -> None:
    """Unnamed columns at the end do no harm, unless the names may belong to other columns than they seem to."""
    if not body or len(names) >= min(map(filled, body)):
        return
    if not any(kind_of(cells[len(names)]) == Kind.NUMBER for cells in body):
        return
    split_decimals = separator == "," and not any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in body[0] + body[-1])
    numbered_rows = all(cells[0].isdecimal() for cells in body) and len({cells[0] for cells in body}) == len(body)
    if split_decimals or numbered_rows:
        raise InputError(
            f"{where}: the rows have more values than the header has names. If commas mark decimals, separate the "
            f"columns with semicolons; otherwise name every column, or set {setting} if the last have no names."
        )
