"""The times of a NetCDF variable. The whole of a units string is understood, or it is refused."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.netcdf import attribute, floats, standard_name

_SECONDS_IN = {
    r"ns|nanosec(ond)?s?": 1e-9,
    r"us|microsec(ond)?s?": 1e-6,
    r"ms|msecs?|millisec(ond)?s?": 1e-3,
    r"s|sec(ond)?s?": 1.0,
    r"min(ute)?s?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"d|days?": 86_400.0,
    r"weeks?": 604_800.0,
}
_SINCE = re.compile(r"(?P<step>.+?)(?:\s+(?:since|after|from|ref)\s+|\s*@\s*)(?P<origin>\d.*)", re.IGNORECASE)
_ORIGIN = re.compile(
    r"""(?:(?P<year>\d{1,4})(?:[-/](?P<month>\d\d?)(?:[-/](?P<day>\d\d?))?)?|(?P<packed_date>\d{8}))
    (?:(?:\s*T|\s+|_)(?:
        (?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?|(?P<packed_clock>\d{4}(?:\d\d)?)
    ))?(?![\d:.])
    (?P<zone>.*)""",
    re.IGNORECASE | re.VERBOSE,
)
_ZONE = re.compile(r"\(?(?:z|utc?|gmt)?\s*(?:([+-]?)(\d\d?)(?::?(\d\d))?)?\s*(?:z|utc)?\)?", re.IGNORECASE)
# CF's names, and others that models have written.
_CALENDARS = {
    "standard": r"|standard|gregorian|utc",
    "proleptic_gregorian": r"proleptic[_ ]gregorian|gregorian[_ ]proleptic|iso8601",
    "julian": r"julian|365\.25 days in every year",
    "noleap": r"no_?leap|365_days?|365(\.0*)? days in every year",
    "all_leap": r"all_leap|366_days?",
    "360_day": r"360_days?|360(\.0*)? days in every year",
}


def seconds_since_1970(values: np.ndarray, units: str, calendar: str = "", zone: str = "") -> tuple[np.ndarray, str]:
    """The times in UTC, and a note. `zone` holds where the units state none. Raises ValueError with the cause."""
    parts = _SINCE.fullmatch(units.strip())
    origin = parts and _ORIGIN.fullmatch(parts["origin"])
    if not (parts and origin):
        raise ValueError('write them like "seconds since 2024-05-23 00:00:00 +00:00"')
    if not (len(values) and np.isfinite(values).all()):
        raise ValueError("some are missing")
    zone = origin["zone"].strip() or zone
    offset = _zone_offset(zone)
    seconds = np.rint(values * _step(parts["step"]) + _seconds_of_day(origin) - offset)
    name = next((name for name, spelt in _CALENDARS.items() if re.fullmatch(spelt, calendar.lower())), None)
    if name is None:
        raise ValueError(f'the calendar "{calendar[:40]}" is not one of {", ".join(_CALENDARS)}')
    note = f"times stated in UTC{offset / 3600:+g} h" if offset else "times in UTC"
    note = note if zone else "times with no zone taken as UTC"
    if name not in ("standard", "proleptic_gregorian"):
        note += f", with the dates of its {name} calendar"
    return _dated(seconds, _date(origin), name), note


def _step(written: str) -> float:
    scaled = re.fullmatch(r"(\d+\.?\d*(?:e[+-]?\d+)?)?\s*(.*)", written.strip().lower())
    for pattern, seconds in _SECONDS_IN.items():
        if scaled and re.fullmatch(pattern, scaled[2]):
            return float(scaled[1] or 1) * seconds
    raise ValueError(f'"{written[:40]}" is not a fixed length of time; use seconds, minutes, hours or days')


def _date(origin: re.Match[str]) -> tuple[int, int, int]:
    packed = origin["packed_date"]
    if packed:
        return int(packed[:4]), int(packed[4:6]), int(packed[6:])
    return int(origin["year"]), int(origin["month"] or 1), int(origin["day"] or 1)


def _seconds_of_day(origin: re.Match[str]) -> float:
    packed = origin["packed_clock"]
    clock = (packed[:2], packed[2:4], packed[4:]) if packed else origin.group("hour", "minute", "second")
    hour, minute, second = (float(each or 0) for each in clock)
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError("the time of day is out of range")
    return 3600 * hour + 60 * minute + second


def _zone_offset(zone: str) -> int:
    found = _ZONE.fullmatch(zone)
    if not found or int(found[2] or 0) > 14 or int(found[3] or 0) > 59:
        raise ValueError(f'"{zone[:40]}" is not an offset from UTC, such as +01:00')
    seconds = 3600 * int(found[2] or 0) + 60 * int(found[3] or 0)
    return -seconds if found[1] == "-" else seconds


def _dated(seconds: np.ndarray, date: tuple[int, int, int], calendar: str) -> np.ndarray:
    if calendar == "proleptic_gregorian" or (calendar == "standard" and date[0] > 1582):
        times = datetime(*date, tzinfo=UTC).timestamp() + seconds
    else:
        cftime = require("cftime", "gis", "Reading a model's calendar")
        dates = cftime.num2date(seconds, "seconds since {:04}-{:02}-{:02}".format(*date), calendar)
        try:
            times = np.array([datetime.fromisoformat(f"{each.isoformat()}Z").timestamp() for each in dates])
        except ValueError:
            raise ValueError(f"its {calendar} calendar has days that ours lacks; export the days needed") from None
    if not (datetime(1, 1, 1, tzinfo=UTC).timestamp() <= times.min() and times.max() < 2.5e11):
        raise ValueError("they lie outside the years 1 to 9999")
    return times


def times_of(dataset: Any, variable: Any, placed_by: tuple[str, ...]) -> tuple[str, np.ndarray | None, list[str]]:
    """The dimension of time, its steps in seconds since 1970 UTC, and notes."""
    names = dataset.variables
    listed = attribute(variable, "coordinates").split()
    free = set(variable.dimensions) - set(placed_by)
    beside = [
        each
        for each in names.values()
        if (each.ndim == 1 and each.dimensions[0] in free) or (each.ndim == 0 and each.name in (*listed, "time"))
    ]
    clocks = [each for each in beside if _is_dated(each)]
    if not clocks:
        undated = [each.dimensions[0] for each in beside if each.ndim and _is_time(each)]
        for name in sorted(free):
            if ("time" in name.lower() or name in undated) and len(dataset.dimensions[name]) > 1:
                raise InputError(f'its {name} has no dates. Give it units such as "seconds since 2024-05-23 00:00".')
        return "", None, []
    clock = min(clocks, key=lambda each: _rank(each, free))
    values = np.atleast_1d(floats(clock))
    units = attribute(clock, "units")
    # FVCOM's own time is in single precision, and can be minutes out.
    if "Itime" in names and "Itime2" in names and _is_dated(names["Itime"]):
        values = floats(names["Itime"]) + floats(names["Itime2"]) / 864e5
        units = attribute(names["Itime"], "units")
    zone = attribute(clock, "time_zone") or attribute(clock, "timezone")
    try:
        times, note = seconds_since_1970(values, units, attribute(clock, "calendar"), "" if zone == "none" else zone)
    except (ValueError, OverflowError) as error:
        raise InputError(f'its times, in "{units[:80]}", cannot be read: {error}.') from None
    times = _as_written(names.get("Times"), times)
    if (np.diff(times) <= 0).any():
        raise InputError("its times repeat or go backwards. Export each step once, in order.")
    return clock.dimensions[0] if clock.ndim else "", times, [note]


def _is_dated(variable: Any) -> bool:
    units = attribute(variable, "units")
    return " since " in units.lower() or bool(_SINCE.fullmatch(units))


def _is_time(variable: Any) -> bool:
    return standard_name(variable) == "time" or attribute(variable, "axis").upper() == "T"


def _rank(clock: Any, dimensions: set[str]) -> tuple[bool, ...]:
    """Least for the time at which the values hold, rather than that at which a forecast was made."""
    issued = "reference" in standard_name(clock)
    return issued, clock.size == 1, clock.ndim == 0, not _is_time(clock), clock.name not in (*dimensions, "time")


def _as_written(texts: Any, times: np.ndarray) -> np.ndarray:
    """FVCOM also writes its times out in full, free of rounding."""
    if texts is None or texts.dtype != "S1" or texts.shape[:-1] != times.shape:
        return times
    texts.set_auto_chartostring(False)
    written = [np.ma.filled(row, b" ").tobytes().decode()[:19].replace("/", "-") for row in texts[:]]
    try:
        exact = np.array([datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp() for text in written])
    except ValueError:
        return times
    return exact if np.abs(exact - times).max() < 400 else times
