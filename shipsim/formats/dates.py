"""Dates and times as people and programs spell them, to UTC."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from shipsim.errors import InputError

_MONTHS = (
    "jan ene", "feb fév fev", "mar mär mrz mrt maa", "apr avr abr", "may mai mei maj", "jun juin", "jul juil",
    "aug aoû ago", "sep set", "oct okt out", "nov", "dec dez déc dic",
)  # fmt: skip
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
# Only the abbreviations that mean one thing.
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "edt": -4, "pdt": -7,
    "aest": 10, "aedt": 11, "awst": 8, "nzst": 12, "nzdt": 13, "hkt": 8, "sgt": 8, "akst": -9, "akdt": -8,
}  # fmt: skip
_CLOCK = re.compile(r"(?<![\d+:])(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?\s*(.*)$")
_DOTTED_CLOCK = re.compile(r"(?<=\d[ t])(\d{1,2})\.(\d\d)(?:\.(\d\d))?$")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t _:]?(\d\d)(\d\d)?(\d\d)?(z?))?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_CTIME = re.compile(r"([a-z]{3,9} \d\d?|\d\d? [a-z]{3,9}) (\d\d?:[\d:.]+)((?: \S+)?) (\d{4})((?: \S+)?)")
_HOUR_ALONE = re.compile(r"(\d{4}-\d\d-\d\d[t ]\d\d)(z?)")
# Layouts of digits, in which every digit is written as 0.
_CLOCK_LAYOUT = (
    r"(?:[T ]+(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?)?"
    r" ?(?P<half>[AP]M)?(?P<zone> ?(?:[A-Z]{1,4}|[+-]00(?::?00)?))?)?"
)
_LAYOUTS = (
    re.compile(r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)" + _CLOCK_LAYOUT),
    re.compile(r"(?P<month>00?)(?P<either>[-/.])(?P<day>00?)[-/.](?P<year>0000)" + _CLOCK_LAYOUT),
    re.compile(r"(?P<year>0000)(?P<month>00)(?P<day>00)" + _CLOCK_LAYOUT),
    re.compile(r"(?P<year>0000)(?P<month>00)(?P<day>00)[T _:]?(?P<hour>00)(?P<minute>00)?(?P<second>00)?"),
)
_MOST_LAYOUTS = 40
_LONGEST_STAMP = 40
_DAY = 86_400

# The date's three numbers, whether the first two may be either day or month, seconds into the day, and the zone.
_Parts = tuple[tuple[int, int, int], bool, float, tzinfo | None]


@lru_cache(maxsize=256)
def zone_of(text: str) -> tzinfo:
    """From "UTC", "+01:00", "UTC-5" or "Europe/Oslo"."""
    word = text.strip().lower().replace("\u2212", "-")
    if word in ZONES:
        return timezone(timedelta(hours=ZONES[word]))
    found = re.fullmatch(r"(?:utc|gmt)?\s*([+-])(\d\d?):?(\d\d)?", word)
    if found and int(found[2]) <= 14:
        return timezone(int(f"{found[1]}1") * timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
    try:
        if "/" in word:
            return ZoneInfo(text.strip())
    except (KeyError, ValueError, OSError):
        pass
    raise InputError(f'"{text[:40]}" is not a known time zone; write it like "UTC", "-05:00" or "Europe/Oslo"')


def _split(text: str) -> _Parts:
    text = _WEEKDAY.sub("", " ".join(text.lower().lstrip("'").split()))
    if re.fullmatch(r"\d{9,10}(\.\d+)?|1\d{12}", text) and not re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d", text):
        return (1970, 1, 1), False, float(text) / (1000 if float(text) > 1e11 else 1), UTC
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        return (1899, 12, 30), False, round(float(text.replace(",", ".")) * _DAY), None
    text = _with_usual_clock(text)
    clock = _CLOCK.search(text)
    if not clock:
        return *_date(text), 0.0, None
    hour = int(clock[1])
    minute = int(clock[2])
    second = float((clock[3] or "0").replace(",", "."))
    if hour > (12 if clock[4] else 24) or minute > 59 or second >= 61:
        raise ValueError
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "p" else 0)
    zone = zone_of(clock[5].strip("()")) if clock[5] else None
    return *_date(text[: clock.start()]), 3600 * hour + 60 * minute + second, zone


def _with_usual_clock(text: str) -> str:
    """The date first, then a time of day with colons, then any zone."""
    compact = _COMPACT.fullmatch(text)
    if compact:
        return "{}-{}-{} {}:{}:{}".format(*(each or "00" for each in compact.groups()[:6])) + (compact[7] or "")
    ctime = _CTIME.fullmatch(text)
    if ctime:
        return f"{ctime[1]} {ctime[4]} {ctime[2]}{ctime[3]}{ctime[5]}"
    hour = _HOUR_ALONE.fullmatch(text)
    if hour:
        return f"{hour[1]}:00{hour[2]}"
    return _DOTTED_CLOCK.sub(lambda found: f"{found[1]}:{found[2]}:{found[3] or '00'}", text)


@lru_cache(maxsize=1024)
def _date(text: str) -> tuple[tuple[int, int, int], bool]:
    text = re.sub(r"((?<![a-z])t|\bat)\s*$", "", text)
    if re.fullmatch(r"[2-6]\d{4} *", text):  # a spreadsheet's count of days
        counted = datetime(1899, 12, 30) + timedelta(days=int(text))
        return (counted.year, counted.month, counted.day), False
    text = re.sub(r"^(\d{4})(\d\d)(\d\d) *$", r"\1-\2-\3", text)
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text))
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) < 2 or any(len(number) > 4 for number in numbers):
        raise ValueError
    if len(numbers) == 2:
        name = next(word for word in words if not word.isdecimal())
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return (_year(year), _MONTH.get(name[:4]) or _MONTH[name[:3]], int(day)), False
    if len(numbers[0]) == 4:
        return (int(numbers[0]), int(numbers[1]), int(numbers[2])), False
    return (_year(numbers[2]), int(numbers[0]), int(numbers[1])), True


def states_zone(text: str) -> bool:
    try:
        return _split(text)[3] is not None
    except (InputError, ValueError, KeyError):
        return False


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)


def is_time(text: str) -> bool:
    try:
        (_, month, day), either, _, _ = _split(text)
    except InputError:  # a time, though its zone is unknown
        return True
    except (ValueError, KeyError):
        return False
    if either:
        month, day = sorted((month, day))
    return 1 <= month <= 12 and 1 <= day <= 31


@dataclass
class _Fields:
    """The parts of many stamps."""

    dates: np.ndarray  # year, month and day, or year, day and month where `either`
    either: np.ndarray
    seconds: np.ndarray  # into the day
    offsets: np.ndarray  # seconds ahead of UTC; NaN where no zone is stated
    read: np.ndarray


def _fields(texts: Sequence[str], source: object) -> _Fields:
    count = len(texts)
    fields = _Fields(
        np.zeros((count, 3), int), np.zeros(count, bool), np.zeros(count), np.full(count, np.nan), np.zeros(count, bool)
    )
    _read_by_layout(texts, fields)
    rows = np.flatnonzero(~fields.read).tolist()
    parts = {}
    for text in dict.fromkeys(texts[row] for row in rows):
        try:
            date, either, seconds, zone = _split(text)
        except InputError as error:
            raise InputError(f'{source}: in "{text[:50]}", {error}.') from None
        except (ValueError, KeyError):
            raise InputError(f'{source}: "{text[:50]}" is not a date and time like 2024-05-23 04:00.') from None
        offset = zone.utcoffset(None) if zone else None
        if zone and offset is None:
            raise InputError(f'{source}: "{text[:50]}" names a region; write its offset from UTC, like +01:00.')
        parts[text] = (*date, either, seconds, np.nan if offset is None else offset.total_seconds())
    if rows:
        table = np.array([parts[texts[row]] for row in rows], dtype=float)
        fields.dates[rows] = table[:, :3]
        fields.either[rows] = table[:, 3]
        fields.seconds[rows] = table[:, 4]
        fields.offsets[rows] = table[:, 5]
    return fields


def _read_by_layout(texts: Sequence[str], fields: _Fields) -> None:
    """Read at once all the stamps that have their digits in the same places. The others are left unread."""
    if not len(texts) or max(map(len, texts)) > _LONGEST_STAMP:
        return
    try:
        stamps = np.array(texts, dtype=bytes)
    except UnicodeEncodeError:
        return
    codes = stamps.view(np.uint8).reshape(len(texts), -1)
    layouts = np.frombuffer(stamps.tobytes().translate(bytes.maketrans(b"123456789", b"0" * 9)), stamps.dtype)
    left = np.ones(len(texts), bool)
    for _ in range(_MOST_LAYOUTS):
        if not left.any():
            return
        layout = layouts[left.argmax()]
        alike = layouts == layout
        left &= ~alike
        found = next(filter(None, (pattern.fullmatch(layout.decode()) for pattern in _LAYOUTS)), None)
        if found:
            rows = slice(None) if alike.all() else np.flatnonzero(alike)
            _read_digits(codes[rows], found, rows, fields)


def _read_digits(codes: np.ndarray, layout: re.Match[str], rows: slice | np.ndarray, fields: _Fields) -> None:
    groups = layout.groupdict()

    def number(name: str) -> np.ndarray:
        total = np.zeros(len(codes), np.int32)
        for place in range(*layout.span(name)) if groups.get(name) else ():
            total = 10 * total + (codes[:, place] - ord("0"))
        return total

    year, month, day, hour, minute, second = map(number, ("year", "month", "day", "hour", "minute", "second"))
    valid = (hour <= (12 if groups.get("half") else 24)) & (minute < 60) & (second <= 60)
    if layout[0].isdecimal():  # which may be a count of seconds instead
        valid &= (year >= 1900) & (year < 2100) & (month <= 12) & (day <= 31)
    if groups.get("half"):
        hour = hour % 12 + (12 if groups["half"] == "PM" else 0)
    offsets = np.full(len(codes), np.nan)
    if groups.get("zone"):
        start, end = layout.span("zone")
        zones, which = np.unique(codes[:, start:end].copy().view(f"S{end - start}").ravel(), return_inverse=True)
        try:
            offsets = np.array([_offset(zone_of(zone.decode()), datetime(2000, 1, 1)) for zone in zones])[which]
        except InputError:
            return
    fraction = number("fraction") / 10 ** len(groups.get("fraction") or "")
    fields.dates[rows] = np.column_stack([year, month, day])
    fields.either[rows] = "either" in groups
    fields.seconds[rows] = 3600 * hour + 60 * minute + second + fraction
    fields.offsets[rows] = offsets
    fields.read[rows] = valid


def parse_times(
    texts: Sequence[str],
    source: object,
    *,
    day_first: bool | None = None,
    zone: str | None = None,
    advice: str = "set day_first = true or false",
) -> tuple[np.ndarray, list[str]]:
    """UTC as datetime64[ms], and what was decided. `zone` is for times that state none; by default UTC."""
    default = zone_of(zone) if zone else UTC
    fields = _fields(texts, source)
    notes = []
    if fields.either.any():
        if day_first is None:
            day_first = _is_day_first(fields, texts, source, advice)
        if day_first:
            fields.dates[fields.either, 1:] = fields.dates[fields.either, :0:-1]
        notes.append(f"dates have the {'day' if day_first else 'month'} first")
    year, month, day = fields.dates.T
    days = days_since_1970(year, month, day)
    if np.isnan(days).any():
        row = int(np.isnan(days).argmax())
        raise InputError(f'{source}: "{texts[row][:50]}" is no date: day {day[row]} of month {month[row]}.')
    clock = days * _DAY + fields.seconds
    unstated = np.isnan(fields.offsets)
    if unstated.any():
        notes.append(zone_note(zone))
        fields.offsets[unstated] = offsets_in(default, clock[unstated])
    elif zone and len(texts):
        notes.append(f"the times state their own offsets from UTC, which are used in place of {zone}")
    return as_times(clock - fields.offsets), notes


def _is_day_first(fields: _Fields, texts: Sequence[str], source: object, advice: str) -> bool:
    def first_where(condition: np.ndarray) -> str | None:
        rows = np.flatnonzero(fields.either & condition)
        return texts[rows[0]] if len(rows) else None

    day_leads = first_where(fields.dates[:, 1] > 12)
    month_leads = first_where(fields.dates[:, 2] > 12)
    if day_leads and month_leads:
        raise InputError(f'{source}: "{day_leads}" has the day first and "{month_leads}" the month; use one order.')
    unlike = first_where(fields.dates[:, 1] != fields.dates[:, 2])
    if unlike and not day_leads and not month_leads:
        raise InputError(f'{source}: "{unlike}" could have the day or the month first; {advice}.')
    return bool(day_leads)


def zone_note(zone: str | None) -> str:
    return f"times are in {zone}" if zone else "times state no zone and are taken as UTC"


def days_since_1970(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """From whole numbers; NaN where there is no such date."""
    valid = (year > 1) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    earliest = months.min(initial=0)
    starts = np.arange(earliest, months.max(initial=0) + 2).astype("datetime64[M]").astype("datetime64[D]").astype(int)
    days = starts[months - earliest] + day - 1
    return np.where(valid & (days < starts[months - earliest + 1]), days, np.nan)


def _offset(zone: tzinfo, clock: datetime) -> float:
    return (zone.utcoffset(clock) or timedelta()).total_seconds()


def offsets_in(zone: tzinfo, clock: np.ndarray) -> np.ndarray:
    """How far ahead of UTC a zone is when its clocks show these seconds since 1970, which are in a file's order."""

    def offset(seconds: float, fold: int = 0) -> float:
        return _offset(zone, (datetime(1970, 1, 1) + timedelta(seconds=seconds)).replace(fold=fold))

    if isinstance(zone, timezone):
        return np.full(len(clock), offset(0))
    days, which = np.unique(clock // _DAY, return_inverse=True)
    at_start = np.array([offset(day * _DAY) for day in days.tolist()])
    at_end = np.array([offset((day + 1) * _DAY, fold=1) for day in days.tolist()])
    offsets = at_start[which]
    newest_first = clock[0] > clock[-1]
    changing = np.flatnonzero((at_start != at_end)[which])
    latest = -np.inf
    for row in changing[::-1] if newest_first else changing:
        offsets[row] = offset(clock[row])
        if clock[row] - offsets[row] <= latest:  # the hour that comes twice when the clocks go back
            offsets[row] = offset(clock[row], fold=1)
        latest = clock[row] - offsets[row]
    return offsets


def as_times(seconds: np.ndarray) -> np.ndarray:
    """From seconds since 1970 to datetime64[ms]."""
    return np.round(seconds * 1000).astype(np.int64).astype("datetime64[ms]")


def in_words(time: np.datetime64) -> str:
    return f"{np.datetime_as_string(time, 'm').replace('T', ' ')} UTC"
