"""What one cell of a table holds: a number in any usual spelling, another value, a word or nothing."""

import math
import re
from enum import Enum

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "m", "mm", "-", "--", "---", "***"})
SPREADSHEET_ERROR = re.compile(r'[ "]*#(N/A|[A-Z/0]{3,}[!?])')
BRACKETED = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([., '\u2019\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_VALUE = re.compile(
    r"(?!.*=)(?:'?[+\-\u2212]?[.,]?\d|[NSEW] ?\d+[°º .,]"
    r"|(?i:(?:mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
    r"[.,]?[ -]+(?:[A-Za-z]{3,9} +)?\d+\D+\d)"
)


class Kind(Enum):
    NOTHING = 0
    WORD = 1
    NUMBER = 2
    VALUE = 3  # a date, a time, an angle or a number with a flag


VALUES = (Kind.NUMBER, Kind.VALUE)


def kind_of(cell: str) -> Kind:
    signed = cell.replace("\u2212", "-")
    if NUMBER.fullmatch(signed) or _GROUPED.fullmatch(signed):
        return Kind.NUMBER
    if _VALUE.match(cell):
        return Kind.VALUE
    if cell.casefold() in MISSING or SPREADSHEET_ERROR.match(cell):
        return Kind.NOTHING
    return Kind.WORD


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def filled(cells: list[str]) -> int:
    """The length of a row without its trailing empty cells."""
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return length


def decimal_mark_of(cell: str) -> str | None:
    """The decimal mark that this cell proves."""
    if DECIMAL_OR_THOUSANDS.fullmatch(cell):
        return None
    if NUMBER.fullmatch(cell):
        return next((mark for mark in ",." if mark in cell), None)
    grouped = _GROUPED.fullmatch(cell)
    return (grouped[2] or {".": ",", ",": "."}.get(grouped[1])) if grouped else None


def number_of(cell: str, decimal_mark: str) -> float:
    """NaN if the cell is no number."""
    cell = cell.replace("\u2212", "-")
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] != decimal_mark:
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else math.nan
