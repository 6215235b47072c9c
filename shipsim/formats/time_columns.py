"""Which columns of a table hold the date and the time of day, and the moments that they give."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC
from itertools import chain

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.cells import BRACKETED, plain
from shipsim.formats.dates import as_times, days_since_1970, is_time, offsets_in, parse_times, zone_note, zone_of
from shipsim.formats.table import TextTable

SAMPLE_ROWS = 60
_YEAR = ("year", "yyyy", "yy", "yr", "aaaa", "jahr", "jaar", "annee", "année", "ano", "año", "anno", "år", "vuosi")
_MONTH = ("month", "mm", "mo", "mon", "m", "monat", "maand", "mois", "mes", "mese", "månad", "måned", "kk")
_DAY = ("day", "dd", "dy", "da", "d", "tag", "dag", "jour", "jj", "dia", "día", "giorno", "pv")
_DAY_OF_YEAR = ("doy", "dayofyear", "jday", "julianday", "yday")
_HOUR = ("hour", "hr", "hh", "hh24", "h", "hhmm", "hrmn", "uur", "stunde", "heure", "hora", "ora", "timme")
_MINUTE = ("minute", "minutes", "min", "mi", "mn", "mm", "minuut", "minuto")
_SECOND = ("second", "seconds", "sec", "ss")
_TIME_OF_DAY = ("time", "timeutc", "timegmt", "zeit", "uhrzeit", "tijd", "tid", "horautc")
_STAMP_NAME = re.compile(r"date|time|datum|zeit|tijd|fecha|yyyymm|aaaamm|^(data|valid|utc|gmt|epoch|t)$")
_CLOCK = re.compile(r"\d\d?[:h]\d\d")
NAMES = (
    *("datetime", "timestamp", "datetimeutc", "datumtijd", "date", "datum", "t", "obsdate", "validtime", "valid"),
    *("messdatum", "yyyymmdd", "aaaammjjhh", "fecha", "year", "yyyy", "yy", "month", "day", "hour", "hh"),
    *_TIME_OF_DAY,
)

Stamps = list[str] | np.ndarray  # of one chunk: as text, or as the clock's seconds since 1970


@dataclass(frozen=True)
class TimeColumns:
    date: tuple[int, ...]  # a date or a whole stamp; year and day of the year; or year, month and day
    clock: tuple[int, ...]  # nothing; a time of day, perhaps with AM or PM; or hour, perhaps minute and second
    clock_is_text: bool = False
    packed_clock: bool = False  # 0930 is half past nine

    @property
    def columns(self) -> list[int]:
        return [*self.date, *self.clock]

    def stamps(self, chunk: TextTable) -> Stamps:
        if not self.clock and len(self.date) == 1:
            return chunk.cells(self.date[0])
        if len(self.date) > 1 and not self.clock_is_text:
            return 86_400 * self._days(chunk) + self._seconds(chunk)
        if len(self.date) == 1:
            dates = chunk.cells(self.date[0])
        else:
            dates = self._days(chunk).astype(np.int64).astype("datetime64[D]").astype(str).tolist()
        if self.clock_is_text:
            return list(map(" ".join, zip(dates, *map(chunk.cells, self.clock), strict=True)))
        seconds = np.rint(self._seconds(chunk)).astype(int).tolist()
        clocks = {each: f" {each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in set(seconds)}
        return [date + clocks[each] for date, each in zip(dates, seconds, strict=True)]

    def _days(self, chunk: TextTable) -> np.ndarray:
        parts = np.array([chunk.numbers(column, required=True) for column in self.date])
        year = np.where(parts[0] < 100, parts[0] + np.where(parts[0] < 69, 2000, 1900), parts[0])
        if len(parts) == 3:
            days = days_since_1970(year, parts[1], parts[2])
        else:
            first = np.ones_like(year)
            days = days_since_1970(year, first, first) + parts[1] - 1
            days[(parts[1] < 1) | ~(days < days_since_1970(year + 1, first, first))] = np.nan
        wrong = np.isnan(days) | (parts % 1 != 0).any(axis=0)
        if wrong.any():
            row = int(wrong.argmax())
            date = " ".join(f"{part:g}" for part in parts[:, row])
            raise InputError(f'{chunk.where(row, self.date[0])}: "{date}" is no date, from the year to the day.')
        return days

    def _seconds(self, chunk: TextTable) -> np.ndarray:
        parts = [chunk.numbers(column, required=True) for column in self.clock]
        if self.packed_clock:
            parts = [parts[0] // 100, parts[0] % 100]
        seconds = np.zeros(len(chunk.rows))
        wrong = np.zeros(len(chunk.rows), bool)
        for part, size, most in zip(parts, (3600, 60, 1), (24, 59, 60), strict=False):
            seconds += size * part
            wrong |= (part < 0) | (part > most)
        if wrong.any():
            row = int(wrong.argmax())
            clock = " ".join(chunk.rows[row][column] for column in self.clock)
            raise InputError(f'{chunk.where(row, self.clock[0])}: "{clock}" is not a time of day.')
        return seconds


def moments(
    stamps: list[Stamps], source: object, *, day_first: bool | None, zone: str | None, advice: str
) -> tuple[np.ndarray, list[str]]:
    """Every chunk's stamps as UTC in datetime64[ms], and what was decided. `advice` precedes keys in messages."""
    if isinstance(stamps[0], list):
        texts = list(chain.from_iterable(stamps))
        setting = f"set {advice}day_first = true or false"
        return parse_times(texts, source, day_first=day_first, zone=zone, advice=setting)
    clock = np.concatenate(stamps)
    return as_times(clock - offsets_in(zone_of(zone) if zone else UTC, clock)), [zone_note(zone)]


def named_time_columns(table: TextTable, given: Sequence[str | int], advice: str) -> TimeColumns:
    """From a user's list, which runs from the largest part to the smallest."""
    columns = [table.column(each) for each in given]
    in_parts = len(columns) >= 3 and all(re.fullmatch(r"\d\d|\d{4}", cell) for cell in _sample(table, columns[0]))
    count = min(3, len(columns) - 1) if in_parts else 1
    if in_parts and _name(table, columns[1]) in _DAY_OF_YEAR:
        count = 2
    elif count == 2 and _name(table, columns[1]) in _MONTH:
        count = 3
    if len(set(columns)) < len(columns) or len(columns) - count > 3:
        raise InputError(
            f"{table.path}: {advice}time_columns must name a date, or a year, a month and a day, and then any time of "
            "day, or hour, minute and second; each once."
        )
    return _with_clock(table, columns[:count], columns[count:])


def find_time_columns(table: TextTable, taken: Collection[int], advice: str) -> TimeColumns:
    """`taken` are the columns that are known to hold something else."""
    free = [column for column in range(table.width) if column not in taken]
    found = _by_part_names(table, free) or _by_stamp(table, free) or _by_run_of_numbers(table, free)
    if found is None:
        raise InputError(
            f"{table.path}: line {table.lines[0]} has no date and time like 2024-05-23 04:00. Name or number the "
            f"columns that hold them, as in {advice}time_columns = [1, 2], or set {advice}header_row if the table "
            "begins further down."
        )
    return found


def _sample(table: TextTable, column: int) -> list[str]:
    return [row[column] for row in table.rows[:SAMPLE_ROWS]]


def _name(table: TextTable, column: int) -> str:
    return plain(BRACKETED.sub("", table.title(column)))


def _mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) >= len(flags)


def _is_clock(table: TextTable, column: int) -> bool:
    return _mostly([bool(_CLOCK.match(cell)) for cell in _sample(table, column)])


def _is_whole(table: TextTable, column: int, least: int, most: int) -> bool:
    wholes = [re.fullmatch(r"(\d{1,4})(?:[.,]0*)?", cell) for cell in _sample(table, column)]
    return _mostly([bool(whole and least <= int(whole[1]) <= most) for whole in wholes])


def _first_called(table: TextTable, free: list[int], names: Sequence[str], least: int, most: int) -> list[int]:
    called = [column for column in free if _name(table, column) in names]
    return [column for column in called if _is_whole(table, column, least, most)][:1]


def _with_clock(table: TextTable, date: list[int], clock: list[int]) -> TimeColumns:
    if clock and _is_clock(table, clock[0]):
        return TimeColumns(tuple(date), tuple(clock), clock_is_text=True)
    packed = len(clock) == 1 and any(re.fullmatch(r"\d{3,4}", cell) for cell in table.cells(clock[0]))
    return TimeColumns(tuple(date), tuple(clock), packed_clock=packed)


def _clock_columns(table: TextTable, free: list[int], date: list[int]) -> list[int]:
    """The time of day that goes with a date; the nearest after it, if there are several."""
    others = sorted((column for column in free if column not in date), key=lambda column: column < date[0])
    for column in others:
        if _is_clock(table, column):
            halves = column + 1 in others and table.rows[0][column + 1].lower() in ("am", "pm")
            return [column, column + 1] if halves else [column]
    hour = _first_called(table, others, (*_HOUR, *_TIME_OF_DAY), 0, 2400)
    if not hour:
        return []
    minute = _first_called(table, [column for column in others if column > hour[0]], _MINUTE, 0, 59)
    return hour + minute + (_first_called(table, others, _SECOND, 0, 60) if minute else [])


def _by_part_names(table: TextTable, free: list[int]) -> TimeColumns | None:
    year = _first_called(table, free, _YEAR, 0, 2200)
    month_and_day = _first_called(table, free, _MONTH, 1, 12) + _first_called(table, free, _DAY, 1, 31)
    rest = month_and_day if len(month_and_day) == 2 else _first_called(table, free, _DAY_OF_YEAR, 1, 366)
    clock = _clock_columns(table, free, year + rest) if year and rest else []
    return _with_clock(table, year + rest, clock) if clock else None


def _by_stamp(table: TextTable, free: list[int]) -> TimeColumns | None:
    def merit(column: int) -> tuple[bool, ...]:
        # A station's number may look like a date, but it is not headed as one and it does not change.
        cells = _sample(table, column)
        named = bool(_STAMP_NAME.search(_name(table, column)))
        bare = re.fullmatch(r"[\d.,]+", cells[0]) and not re.fullmatch(r"(19|20)\d{6,12}|\d+\.\d+\.\d+", cells[0])
        in_utc = bool(re.search(r"utc|gmt", table.title(column).lower()))
        return named or not bare, len(set(cells)) > 1, named, in_utc

    dated = [column for column in free if _mostly(list(map(is_time, _sample(table, column))))]
    date = max(dated, key=merit, default=None)
    if date is None or (not merit(date)[0] and (not merit(date)[1] or _by_run_of_numbers(table, free))):
        return None
    whole_stamp = r"\d[:h]\d\d|^\d{9,}|^\d{8}[T _]\d|^\d{5}[.,]\d+$|\d[ T]\d\d?(\.\d\d|Z?$)"
    if any(re.search(whole_stamp, cell) for cell in _sample(table, date)):
        return TimeColumns((date,), ())
    clock = _clock_columns(table, free, [date])
    if not clock and not table.title(date + 1 if date + 1 in free else date):
        clock = _unnamed_clock(table, free, [date])
    return _with_clock(table, [date], clock)


def _by_run_of_numbers(table: TextTable, free: list[int]) -> TimeColumns | None:
    """Year, month, day and hour side by side, without the usual names."""
    for year in free:
        date = [year, year + 1, year + 2]
        ranges = ((1800, 2200), (1, 12), (1, 31))
        if all(each in free and _is_whole(table, each, *span) for each, span in zip(date, ranges, strict=True)):
            clock = _unnamed_clock(table, free, date)
            if clock:
                return _with_clock(table, date, clock)
    return None


def _unnamed_clock(table: TextTable, free: list[int], date: list[int]) -> list[int]:
    """The columns after a date, as far as they tell its rows apart or never change."""
    hour = date[-1] + 1
    if hour in free and _is_clock(table, hour):
        return [hour]
    if hour not in free or hour == table.width - 1 or not _is_whole(table, hour, 0, 2400):
        return []
    clock = [hour]
    for column in (hour + 1, hour + 2):
        if column not in free or column == table.width - 1 or not _is_whole(table, column, 0, 59):
            break
        so_far = list(zip(*(_sample(table, each) for each in date + clock), strict=True))
        values = {cell.lstrip("0") for cell in _sample(table, column)}
        fixed = values == {""} or (len(values) == 1 and len(so_far) == SAMPLE_ROWS)
        if len(set(so_far)) == len(so_far) and not fixed:
            break
        clock.append(column)
    return clock
