"""Which readings of a record are not readings: quality flags, and numbers that stand for a missing value."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from shipsim.formats.cells import BRACKETED, plain
from shipsim.formats.table import TextTable

GAP_CODES = (
    *(-9.99, -9.999, -99.0, -99.9, -99.99, -99.999, -99.9999, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0),
    *(-32767.0, -32768.0, 99.99, 99.999, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999999.0),
)
STRONGEST_WIND = 75.0  # m/s
WIND_BEYOND_THE_REST = 15.0  # m/s
LEVEL_BEYOND_THE_REST = 0.5  # m
LEAST_JUMP = 0.05  # m; a step that any water level may take
_FLAG_NAME = re.compile(r"flag|quality|qualit[eé]|kvalitet|kwaliteit|qualität|^q[cf]|q[cf]$|^status$")
_FLAGGED = re.compile(r"(.*\d) ?(?!FT|CM|MM|KT|KN)([A-Z*?]{1,2})")  # a unit is no flag
_BAD_WORDS = frozenset(
    {"bad", "suspect", "doubtful", "improbable", "missing", "erroneous", "invalid", "rejected", "fail", "failed"}
)
_BAD_LETTERS = frozenset({"m", "n"})  # BODC's improbable and null values


class Flags:
    """The flags of one column of readings, which follow its numbers or have a column of their own."""

    def __init__(self, table: TextTable, column: int, flag_column: int | None, bad: Collection[str] | None) -> None:
        self._column = column
        self._flag_column = _flag_column(table, column) if flag_column is None else flag_column
        self._where = "" if self._flag_column is None else f' in "{_label(table, self._flag_column)}"'
        self._bad_letters = _BAD_LETTERS if bad is None else {_flag(each) for each in bad}
        self._bad_cells = _usual_bad_flags(table, column, self._flag_column) if bad is None else self._bad_letters
        self._left_out = Counter[str]()
        self._kept = Counter[str]()

    @property
    def found(self) -> bool:
        return self._flag_column is not None or bool(self._left_out or self._kept)

    def readings(self, chunk: TextTable, cells: list[str]) -> np.ndarray:
        """The numbers in the column's cells; NaN where one is missing or flagged as bad."""
        values = chunk.numbers_in(cells, self._column)
        flagged = {row: _FLAGGED.fullmatch(cells[row]) for row in np.flatnonzero(np.isnan(values)).tolist()}
        letters = {row: found for row, found in flagged.items() if found}
        if letters:
            cells = [letters[row][1] if row in letters else cell for row, cell in enumerate(cells)]
            values = chunk.numbers_in(cells, self._column)
        chunk.check_read(values, cells, self._column)
        for row, found in letters.items():
            if _flag(found[2]) in self._bad_letters:
                values[row] = np.nan
                self._left_out[found[2]] += 1
            else:
                self._kept[found[2]] += 1
        if self._flag_column is not None:
            flags = np.array(chunk.cells(self._flag_column), dtype=object)
            for flag, count in Counter(flags[~np.isnan(values)].tolist()).items():
                if _flag(flag) in self._bad_cells:
                    values[flags == flag] = np.nan
                    self._left_out[flag] += count
                elif flag:
                    self._kept[flag] += count
        return values

    def notes(self, advice: str) -> list[str]:
        notes = []
        if self._left_out:
            notes.append(f"left out for their flags{self._where}: {_counted(self._left_out)}")
        if self._kept:
            notes.append(f"kept with flags{self._where}: {_counted(self._kept)} (see {advice}bad_flags)")
        return notes


def _flag(text: str) -> str:
    return text.strip().casefold().removesuffix(".0")


def _label(table: TextTable, column: int) -> str:
    return table.title(column) or f"column {column + 1}"


def _counted(flags: Counter[str]) -> str:
    listed = ", ".join(f'{count:,} with "{flag[:20]}"' for flag, count in flags.most_common(5))
    return listed + (" and others" if len(flags) > 5 else "")


def _stem(table: TextTable, column: int) -> str:
    return plain(BRACKETED.sub("", table.title(column)))


def is_flag_name(title: str) -> bool:
    return bool(_FLAG_NAME.search(plain(BRACKETED.sub("", title)))) or title.lower().endswith("_cd")


def _flag_column(table: TextTable, column: int) -> int | None:
    """The column that is named after the readings, or else a column of flags just after them."""
    name = _stem(table, column)
    others = [each for each in range(table.width) if each != column and name]
    for other in others:
        stem = _stem(table, other)
        if stem == "q" + name or (stem.startswith(name) and is_flag_name(table.title(other))):
            return other
    if column + 1 in others and is_flag_name(table.title(column + 1)):
        return column + 1
    return next(
        (each for each in others if re.fullmatch(r"(quality|qc)?(flags?|code)?", _stem(table, each) or "-")), None
    )


def _usual_bad_flags(table: TextTable, column: int, flag_column: int | None) -> Collection[str]:
    name = "" if flag_column is None else _stem(table, flag_column)
    if name == "q" + _stem(table, column):  # Météo-France: doubtful
        return _BAD_WORDS | {"2"}
    if "qc" in name:  # the scale of the IOC, Copernicus and GESLA: doubtful and bad
        return _BAD_WORDS | {"3", "4"}
    return _BAD_WORDS


def without_wind_codes(counts: np.ndarray, size: float) -> tuple[np.ndarray, list[str]]:
    """Speeds in m/s, from the file's numbers and the size of their unit. A code is no wind that could have blown."""
    coded = np.isin(counts, (*GAP_CODES, 99.0, 99.9))
    speeds = counts * size
    strongest = np.nanmax(np.abs(speeds[~coded]), initial=0)
    gaps = coded & (np.abs(speeds) > min(STRONGEST_WIND, strongest + WIND_BEYOND_THE_REST))
    gaps |= coded & (counts < 0) & ~(counts[~coded] < 0).any()  # only components may be negative
    return np.where(gaps, np.nan, speeds), _code_notes(counts, gaps, np.zeros_like(gaps), "")


def without_level_codes(
    counts: np.ndarray, size: float, times: np.ndarray, advice: str
) -> tuple[np.ndarray, list[str]]:
    """As `without_wind_codes`, for levels in m. -99 cm is a reading if the levels beside it mostly lead there."""
    levels = counts * size
    coded = np.isin(counts, GAP_CODES)
    gaps = coded.copy()
    plain_rows = np.flatnonzero(~coded & np.isfinite(counts))
    if coded.any() and len(plain_rows) > 1:
        plain_rows = plain_rows[np.argsort(times[plain_rows], kind="stable")]
        others = levels[plain_rows]
        jump = max(LEAST_JUMP, 1.25 * float(np.quantile(np.abs(np.diff(others)), 0.999)))
        for code in np.unique(counts[coded]):
            rows = np.flatnonzero(counts == code)
            level = code * size
            after = np.searchsorted(times[plain_rows], times[rows])
            beside = others[np.clip([after - 1, after], 0, len(others) - 1)]
            follows = (np.abs(beside - level) <= jump).all(axis=0)
            in_range = others.min() - LEVEL_BEYOND_THE_REST <= level <= others.max() + LEVEL_BEYOND_THE_REST
            if in_range and follows.mean() > 0.5:
                gaps[rows[follows]] = False
    return np.where(gaps, np.nan, levels), _code_notes(counts, gaps, coded & ~gaps, advice)


def _code_notes(counts: np.ndarray, gaps: np.ndarray, kept: np.ndarray, advice: str) -> list[str]:
    notes = [f"{code:.10g} is taken as a missing reading" for code in np.unique(counts[gaps])]
    for code, count in zip(*np.unique(counts[kept], return_counts=True), strict=True):
        notes.append(f"{count:,} of {code:.10g} fit the levels beside them and are kept (see {advice}nodata)")
    return notes
