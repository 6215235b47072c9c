"""Ships' positions from AIS or a pilot unit. Files are streamed, and only the rows near the site are kept."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.angles import degrees_of, hemisphere_of
from shipsim.formats.dates import parse_times
from shipsim.formats.fixes import LIMIT_BYTES, VALUES, Box, Fixes, Sieve, direction_in_radians
from shipsim.formats.nmea import is_nmea, read_nmea
from shipsim.formats.record_headings import stated_zone
from shipsim.formats.route_angles import narrowed
from shipsim.formats.table import MISSING, TextTable, table_chunks
from shipsim.formats.time_columns import NAMES, TimeColumns, find_time_columns, named_time_columns
from shipsim.formats.unit_words import FOOT
from shipsim.printable import one_line

# Headings in lower case, without spaces, punctuation or a unit in brackets. The first found is taken.
COLUMNS = {
    "time": "basedatetime timestamp datetime datetimeutc timestamputc timeutc time utc msgtime unixtime epoch",
    "date": "date dateutc",
    "mmsi": "mmsi shipid vesselid sourcemmsi userid ssvid",
    "lon": "lon longitude long lng londeg longitudedeg",
    "lat": "lat latitude latdeg latitudedeg",
    "x": "x east easting eastm xm",
    "y": "y north northing northm ym",
    "cog": "cog course courseoverground cogdeg",
    "heading": "heading trueheading hdg hdt headingdeg",
    "length": "length loa lengthm",
    "beam": "width beam breadth widthm beamm",
    "a": "a tobow dimbow dima dimensiontobow sizea",
    "b": "b tostern dimstern dimb dimensiontostern sizeb",
    "c": "c toport dimport dimc dimensiontoport sizec",
    "d": "d tostarboard dimstarboard dimd dimensiontostarboard sized",
}
COG_WRAP = 409.6  # MarineCadastre stored the 12-bit tenths of a degree as a signed number
_OTHER_IDENTIFIERS = ("imo", "imonumber", "callsign", "vesselname", "shipname", "vessel", "ship", "trackid")
_CLOCK_ALONE = re.compile(r"'?\d\d?[:.h]\d\d(?![./-]\d{4}|\.\d\d[ T]\d)|\d{6}(\.\d+)?$")
_NO_SHIP = MISSING | {"0", "000000000", "imo0000000", "unknown"}


def read_fixes(
    path: Path,
    boxes: Mapping[bool, Box],
    named: Mapping[str, str],
    ships: Collection[str] = (),
    day_first: bool | None = None,
    *,
    header_row: int | None = None,
    sheet: str | int | None = None,
) -> Fixes:
    """The fixes within `boxes[True]`, in degrees, or `boxes[False]` where the file gives x and y."""
    for name in named:
        if name not in COLUMNS:
            raise InputError(f'--column: "{name}" is not one of {", ".join(COLUMNS)}.')
    if is_nmea(path):
        if named or header_row is not None or sheet is not None:
            raise InputError(f"{path} holds NMEA sentences; --column, --header-row and --sheet apply only to tables.")
        return read_nmea(Sieve(path, boxes, True, ships), day_first)
    headings = [*" ".join(COLUMNS.values()).split(), *NAMES, *"+".join(named.values()).split("+")]
    # A transponder's class, A or B, must not make a row pass for the header.
    known = [each for each in headings if each not in ("", "a", "b") and not each.isdecimal()]
    chunks = table_chunks(path, LIMIT_BYTES, known=known, header_row=header_row, sheet=sheet, lenient=True, advice="--")
    try:
        first = next(chunks)
        at, split_time = _columns(first, named)
        if ships and "mmsi" not in at:
            raise InputError(f"{path}: --mmsi needs a column of ships; name it with --column mmsi=HEADER.")
        rows = _KeptRows(Sieve(path, boxes, "lon" in at, ships), at, split_time)
        for chunk in chain([first], chunks):
            rows.add(chunk)
    except InputError as error:
        raise InputError(
            str(error).replace("--header_row = ", "--header-row ").replace("--header_row", "--header-row")
        ) from None
    return rows.fixes(first, day_first)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*?\)|\[.*?\]", "", unicodedata.normalize("NFKC", heading).lower()))


def _columns(table: TextTable, named: Mapping[str, str]) -> tuple[dict[str, int], TimeColumns | None]:
    """By name; and those of the time, where it is not simply in "time", or in "date" and "time"."""
    keys = [_key(title) for title in table.header]
    time_parts = named["time"].split("+") if "+" in named.get("time", "") and not table.called(named["time"]) else []
    at = {name: _named_column(table, name, text) for name, text in named.items() if name != "time" or not time_parts}
    in_time = [_named_column(table, "time", text.strip()) for text in time_parts]
    for name, known in COLUMNS.items():
        aliases = known.split()
        if name == "mmsi":
            aliases += [*(key for key in keys if "mmsi" in key), *_OTHER_IDENTIFIERS]
        places = [place for alias in aliases for place, key in enumerate(keys) if key == alias]
        places = [place for place in places if place not in (*at.values(), *in_time)]
        if name not in named and places:
            at[name] = places[0]
    on_grid = bool(named.keys() & {"x", "y"}) or ("x" in at and "lon" not in at)
    pair, unused = (("x", "y"), ["lon", "lat"]) if on_grid else (("lon", "lat"), ["x", "y"])
    for name in pair:
        if name not in at:
            raise _no_column(table, name)
    split_time = _split_time(table, at, named, in_time)
    if split_time:
        unused += ["date", "time"]
    for name in unused:
        if name in named and name in at:
            raise InputError(f'--column: "{name}" would not be used beside the other columns named; remove it.')
    if not split_time and "time" not in at:
        at["time"] = at.pop("date")
    return {name: at[name] for name in COLUMNS if name in at and name not in unused}, split_time


def _split_time(table: TextTable, at: dict[str, int], named: Mapping[str, str], given: list[int]) -> TimeColumns | None:
    if given:
        return named_time_columns(table, [column + 1 for column in given], "")
    if named.keys() & {"date", "time"}:
        return None
    if "time" in at:
        beside = table.rows[0][at["time"] + 1 :][:1]
        has_date = "date" in at or not _CLOCK_ALONE.match(table.rows[0][at["time"]])
        if has_date and [cell.upper() for cell in beside] not in (["AM"], ["PM"]):
            return None
    try:
        return find_time_columns(table, [column for name, column in at.items() if name not in ("date", "time")], "")
    except InputError:
        raise _no_column(table, "time") from None


def _named_column(table: TextTable, name: str, text: str) -> int:
    exact = [place for place, title in enumerate(table.header) if title.lower() == text.lower()]
    found = exact or table.called(text)
    if found:
        return found[0]
    if text.isdecimal() and 1 <= int(text) <= table.width:
        return int(text) - 1
    raise _no_column(table, name)


def _no_column(table: TextTable, name: str) -> InputError:
    headings = one_line(", ".join(table.header)[:400]) or "missing"
    return InputError(
        f'{table.path}: no column for "{name}"; the headings are {headings}. Name it with --column {name}=HEADER, or '
        "number it from 1. If those are not the headings, give their line with --header-row."
    )


def _ship(text: str, path: Path) -> str:
    """An MMSI without what a spreadsheet adds to it, or nothing if it is missing. Any other label is kept."""
    label = one_line(unicodedata.normalize("NFKC", text)).strip(" '")
    exponent = re.fullmatch(r"\d(?:[.,](\d+))?[eE]\+?0?8", label)
    if exponent:
        if len(exponent[1] or "") < 8:
            raise InputError(f'{path}: the MMSI "{label}" has lost digits, so ships would merge; save it in full.')
        return f"{float(label.replace(',', '.')):.0f}"
    grouped = re.fullmatch(r"(\d{1,3}(?:[ .,'\u2019]?\d{3}){2})(?:[.,]0+)?", label)
    if grouped:
        label = re.sub(r"\D", "", grouped[1])
    return "" if label.casefold() in _NO_SHIP else label


class _KeptRows:
    """The rows near the site, gathered chunk by chunk."""

    def __init__(self, sieve: Sieve, at: dict[str, int], split_time: TimeColumns | None) -> None:
        self.sieve = sieve
        self.split_time = split_time
        self.at = at
        self.names = [name for name in VALUES if name in at]
        self.labels: dict[str, str] = {}  # of ships, by their cells
        self.ships: list[str] = []
        self.times: list[str] = []
        self.numbers = [np.empty((0, 2 + len(self.names)))]
        self.not_numbers = dict.fromkeys(self.names, 0)
        self.first_unread = ""
        self.untimed = 0
        self.uneven = 0
        self.notes: list[str] = []

    def add(self, chunk: TextTable) -> None:
        self.uneven += len(chunk.skipped)
        self.notes += chunk.notes
        x, y = self._positions(chunk)
        unread = np.flatnonzero(np.isnan(x + y)).tolist()
        if unread and not self.first_unread:
            cells = [chunk.rows[unread[0]][self.at[name]][:30] for name in ("lon", "lat", "x", "y") if name in self.at]
            self.first_unread = one_line(f'(line {chunk.lines[unread[0]]} has "{cells[0]}" and "{cells[1]}")')
        rows = self.sieve.near(x, y).tolist()
        if not rows:
            return
        ships = self._ships(chunk)
        wanted = [row for row in rows if self.sieve.wants(ships[row])] if self.sieve.ships else rows
        times = self._times(chunk, wanted) if wanted else []
        rows = [row for row, time in zip(wanted, times, strict=True) if time]
        self.untimed += len(wanted) - len(rows)
        self.sieve.count_kept(len(rows))
        self.ships += [ships[row] for row in rows]
        self.times += filter(None, times)
        self.numbers.append(
            np.column_stack([x[rows], y[rows], *(self._values(chunk, name, rows) for name in self.names)])
        )

    def _positions(self, chunk: TextTable) -> list[np.ndarray]:
        if not self.sieve.geographic:
            return [chunk.numbers(self.at[name], lenient=True) for name in "xy"]
        return [_signed_angles(chunk, self.at[name], letters) for name, letters in (("lon", "EW"), ("lat", "NS"))]

    def _ships(self, chunk: TextTable) -> list[str]:
        if "mmsi" not in self.at:
            return [""] * len(chunk.lines)
        cells = chunk.cells(self.at["mmsi"])
        self.labels |= {cell: _ship(cell, chunk.path) for cell in set(cells).difference(self.labels)}
        return [self.labels[cell] for cell in cells]

    def _times(self, chunk: TextTable, rows: list[int]) -> list[str]:
        """Each row's date and time as one text, or nothing where it is missing."""
        if self.split_time:
            near = replace(chunk, rows=[chunk.rows[row] for row in rows], lines=[chunk.lines[row] for row in rows])
            stamps = self.split_time.stamps(near)
            if isinstance(stamps, list):
                return stamps
            return np.rint(1000 * stamps).astype(np.int64).astype("datetime64[ms]").astype(str).tolist()
        cells = chunk.cells(self.at["time"])
        times = ["" if cells[row].casefold() in MISSING else cells[row] for row in rows]
        if "date" not in self.at:
            return times
        dates = chunk.cells(self.at["date"])
        return [_dated(dates[row], time) for row, time in zip(rows, times, strict=True)]

    def _values(self, chunk: TextTable, name: str, rows: list[int]) -> np.ndarray:
        column = chunk.cells(self.at[name])
        cells = [column[row] for row in rows]
        values = chunk.numbers_in(cells, self.at[name], thousands=False) if cells else np.empty(0)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if cells[row].casefold() not in MISSING:
                values[row] = _marked_number(cells[row])
                self.not_numbers[name] += math.isnan(values[row])
        return values

    def _zone(self, first: TextTable) -> tuple[str | None, list[str]]:
        """An uncertain zone is no error here: it moves a passage's time, and nothing of her path."""
        simple = [self.at[name] for name in ("date", "time") if name in self.at]
        try:
            return stated_zone(first, self.split_time.columns if self.split_time else simple, [], ""), []
        except InputError:
            return None, ["its headings speak of a time zone that is not certain, so that is not applied"]

    def fixes(self, first: TextTable, day_first: bool | None) -> Fixes:
        path = first.path
        keys = set(map(_key, first.header))
        if day_first is None and {"typeofmobile", "timestamp"} <= keys:
            day_first = True  # the Danish Maritime Authority's layout
        zone, zone_notes = self._zone(first)
        advice = "add --day-first or --month-first"
        stamps, time_notes = parse_times(self.times, path, day_first=day_first, zone=zone, advice=advice)
        columns = {"time": self.split_time.columns} if self.split_time else {}
        columns |= {name: [column] for name, column in self.at.items()}
        titles = {name: "+".join(first.title(k) or str(k + 1) for k in each) for name, each in columns.items()}
        notes = ["columns " + ", ".join(f"{name} = {title}" for name, title in titles.items())]
        notes += self.notes + zone_notes + time_notes
        ships = np.array(self.ships, dtype=str)
        identified = any(self.labels.values()) or ("mmsi" in self.at and not self.ships)
        kept = ships != "" if identified else np.ones(len(ships), bool)
        if not identified:
            ships = np.full(len(ships), path.name)
            notes.append(
                "no column tells ships apart, so it is taken to be of one ship (--column mmsi=HEADER names one)"
            )
        table = np.vstack(self.numbers)[kept]
        values = {}
        for name, column in zip(self.names, table[:, 2:].T, strict=True):
            unit = set(re.split(r"[^a-z]+", first.title(self.at[name]).lower()))
            if name not in ("cog", "heading"):
                metres = column * (FOOT if {"ft", "feet"} & unit else 1)
                values[name] = np.where((metres >= 0) & (metres < 1000), metres, np.nan)
                continue
            degrees = np.degrees(column) % 360 if "rad" in unit else column
            if name == "cog" and (degrees < 0).any():
                signed = "mmsi" in self.at and "basedatetime" in keys
                degrees = np.where(degrees < 0, degrees + (COG_WRAP if signed else math.nan), degrees)
                notes.append(f"negative courses {f'have {COG_WRAP} added' if signed else 'count as missing'}")
            values[name] = direction_in_radians(name, degrees)
        skipped = {
            f"without a position {self.first_unread}": self.sieve.unread,
            "with too few or too many cells": self.uneven,
            "without a time": self.untimed,
            "that name no ship": int((~kept).sum()),
        }
        notes += [f"{count:,} rows {why} were skipped" for why, count in skipped.items() if count]
        notes += [f"{count:,} values of {name} are not numbers" for name, count in self.not_numbers.items() if count]
        sieve = self.sieve
        seconds = stamps.astype(np.int64)[kept] / 1000
        return Fixes(
            sieve.rows,
            sum(skipped.values()),
            sieve.geographic,
            ships[kept],
            seconds,
            table[:, :2],
            values,
            sieve.extent,
            notes,
            identified,
        )


def _signed_angles(chunk: TextTable, column: int, letters: str) -> np.ndarray:
    """The hemisphere may have the next column to itself, as in a GPS receiver's log."""
    beside = chunk.rows[0][column + 1].upper() if column + 1 < chunk.width else ""
    if beside not in set(letters) or hemisphere_of(chunk.rows[0][column]):
        angles = chunk.angles(column, letters, lenient=True)
        unread = np.flatnonzero(np.isnan(angles))
        cells = chunk.cells(column) if len(unread) else []
        angles[unread] = [degrees_of(narrowed(cells[row]), letters) for row in unread]
        return angles
    pairs = zip(chunk.cells(column), chunk.cells(column + 1), strict=True)
    return np.array([degrees_of(angle + side, letters) if side else math.nan for angle, side in pairs])


def _marked_number(cell: str) -> float:
    """Such as 246.2° or '230."""
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace(",", ".").replace("\u2212", "-")
    found = re.fullmatch(r"'? *([+-]?\d+\.?\d*) *(°T?|deg|m)?", text)
    return float(found[1]) if found else math.nan


def _dated(date: str, time: str) -> str:
    if not _CLOCK_ALONE.match(time):
        return time  # it has a date of its own
    day = re.sub(r"[ T]00:00(:00)?$", "", date)  # as a spreadsheet writes a day
    clock = re.sub(r"^(\d\d)(\d\d)(\d\d)", r"\1:\2:\3", time)
    return f"{day} {clock}" if day else ""
