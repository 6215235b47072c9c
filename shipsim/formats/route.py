"""A route from an RTZ file (IEC 61174), a table of waypoints, or the lines of a GIS file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.drawing import LONLAT
from shipsim.formats.table import TextTable, plain, read_table
from shipsim.formats.unit_words import LENGTH_UNITS, length_in, unit_word

LIMIT_BYTES = 20_000_000
MOST_PIECES = 2000
JOIN_GAP = 2.0  # m between ends that are meant to meet
ALIASES = {
    "longitude": ("longitude", "lon", "long", "lng", "lon_deg", "longitude_deg", "lon_dd"),
    "latitude": ("latitude", "lat", "lat_deg", "latitude_deg", "lat_dd"),
    "east": ("east", "easting", "eastings", "x", "e", "point_x", "xcoord"),
    "north": ("north", "northing", "northings", "y", "n", "point_y", "ycoord"),
    "name": ("name", "waypoint", "wp", "wpt", "wp_name", "waypoint_name", "label", "id"),
    "width": ("width", "channel_width"),
    "depth": ("depth", "channel_depth", "dredged_depth"),
    "radius": ("radius", "turn_radius", "bend_radius"),
}
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(rf"([NSEW+-]?) ?{_PART}(?: {_PART})?(?: {_PART})? ?([NSEW]?)")
# "Longitude (°W)" signs its numbers; "Longitude (E/W)" does not.
_FAR_HEMISPHERE = {
    letters: rf"([(\[°]|deg(rees)?|lon|long|lat|itude)[ _]*({letters[1]}|{word})[)\]]?$"
    for letters, word in (("EW", "west"), ("NS", "south"))
}
_ANGLE_PARTS = (("deg", "degrees"), ("min", "minutes"), ("sec", "seconds"))
_SPACED = [rf"\d{{1,3}}[°º]? {minutes}\d\d?(?:[.,]\d+)?['\"]? ?[NSEW]" for minutes in ("", r"\d\d?'? ")]
# Both angles have as many parts, which tells a waypoint's number from its degrees.
_SPACED_POSITIONS = [re.compile(rf"(?:(?P<name>.+) )?(?P<first>{each}) (?P<second>{each})") for each in _SPACED]


@dataclass
class Route:
    points: np.ndarray  # (n, 2), x or longitude first
    crs: str | None  # None where the file does not say
    names: list[str]
    # In metres, NaN where not given: "radius" at each waypoint, "width" and "depth" of the leg that leaves it.
    values: dict[str, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unit: float | None = None  # of the points, in metres, where it is stated apart from a CRS
    joined: bool = False  # from pieces of a network, whose nodes are no waypoints
    datum_assumed: bool = False  # degrees, on a datum that the file does not name


def read_waypoints(path: Path, columns: Mapping[str, str | int], units: Mapping[str, str], degrees: bool) -> Route:
    """Waypoints in rows. `degrees` says that the scenario's CRS is geographic."""
    spellings = {
        key: [alias + unit for alias in aliases for unit in ("", *LENGTH_UNITS)] if key != "name" else list(aliases)
        for key, aliases in ALIASES.items()
    }
    known = [name for names in spellings.values() for name in names if name != "em"]
    table = read_table(path, LIMIT_BYTES, known=[*known, *(c for c in columns.values() if isinstance(c, str))])
    table = table if columns else _whole_angles(table)
    found = {key: table.column(columns[key]) if key in columns else table.find(*spellings[key]) for key in ALIASES}
    at = {key: column for key, column in found.items() if column is not None}
    for letters, key in (("EW", "longitude"), ("NS", "latitude")):
        marked = [c for c in range(table.width) if all(_hemisphere(cell) in set(letters) for cell in table.cells(c))]
        if len(marked) == 1:
            at.setdefault(key, marked[0])
    notes = []

    def lengths(key: str, required: bool = False) -> np.ndarray:
        title = table.title(at[key])
        unit = units.get(key) or length_in(title, LENGTH_UNITS) or table.unit(at[key])
        values = table.numbers(at[key], required=required)
        if unit is None and key == "radius" and (values[values > 0] < 20).any():
            raise InputError(f'{path}: the radii are too small for metres; set units = {{ radius = "NM" }}.')
        if unit is None and (other := table.unit_above()):
            raise InputError(
                f'{path}: its heading speaks of "{other}", and the {key} states no unit; set units = {{ {key} = "m" }} '
                'or "ft".'
            )
        if unit_word(unit or "m") not in LENGTH_UNITS:
            raise InputError(f'{path}: "{unit}" is not m, ft, km or NM; set units = {{ {key} = "m" }}.')
        notes.append(f"{key.capitalize()} is column {title or at[key] + 1}, in {unit or 'm (no unit is stated)'}.")
        return values * LENGTH_UNITS[unit_word(unit or "m")]

    geographic = {"longitude", "latitude"} <= at.keys() and "east" not in columns
    if geographic:
        points = np.column_stack([_angles(table, at["longitude"], "EW"), _angles(table, at["latitude"], "NS")])
        notes.append(f"Longitude is column {at['longitude'] + 1} and latitude column {at['latitude'] + 1}.")
    else:
        if not {"east", "north"} <= at.keys():
            if (
                table.header
                or table.width != 2
                or degrees
                or (abs(table.numbers(0)) <= 360).all() & (abs(table.numbers(1)) <= 360).all()
            ):
                raise InputError(
                    f"{path}: which columns hold the position cannot be told. Name or number them: "
                    "columns = { longitude = 1, latitude = 2 }, or { east = 1, north = 2 }."
                )
            at |= {"east": 0, "north": 1}
        points = np.column_stack([table.numbers(at[key], required=True) for key in ("east", "north")])
        notes.append(f"East is column {at['east'] + 1} and north column {at['north'] + 1}.")
    if not table.header and "name" not in at and 0 not in at.values():
        at["name"] = 0
    names = table.cells(at["name"]) if "name" in at else [""] * len(points)
    values: dict[str, np.ndarray] = {key: lengths(key) for key in ("width", "depth", "radius") if key in at}
    if "radius" in values:
        values["radius"][values["radius"] == 0] = np.nan
    if not geographic and (unit := length_in(table.title(at["east"]), LENGTH_UNITS)):
        return Route(points, None, names, values, notes, LENGTH_UNITS[unit_word(unit)])
    return Route(points, LONLAT if geographic else None, names, values, notes, datum_assumed=geographic)


def _whole_angles(table: TextTable) -> TextTable:
    """Put together the angles whose degrees, minutes and seconds are in columns of their own."""
    spans = []
    for axis in ("lat", "latitude", "lon", "long", "longitude"):
        parts = [table.find(axis + short, axis + full) for short, full in _ANGLE_PARTS]
        if parts[1] is not None:
            first = table.find(axis) if parts[0] is None else parts[0]
            spans.append([column for column in (first, *parts[1:]) if column is not None])
    for pattern in _SPACED_POSITIONS if table.separator == " " else ():
        matches = [pattern.fullmatch(" ".join(row).strip()) for row in table.rows]
        if all(matches):
            rows = [[each["name"] or "", each["first"], each["second"]] for each in matches if each]
            return replace(table, header=[], rows=rows)
    header, rows = list(table.header), [list(row) for row in table.rows]
    for first, *others in spans:
        header[first] = "latitude" if plain(header[first]).startswith("lat") else "longitude"
        for row in rows:
            hemisphere = (
                [cell for cell in row[max(first, *others) + 1 :][:1] if cell.upper() in set("NSEW")] if others else []
            )
            row[first] = " ".join([row[first], *(row[column] for column in others), *hemisphere])
    return replace(table, header=header, rows=rows)


def _parts(cell: str) -> re.Match[str] | None:
    text = re.sub(r"(?<=\d)-(?=\d)|[°º\u02da'\"\u2019\u201d\u2032\u2033:]", " ", cell.upper().replace("\u2212", "-"))
    return _ANGLE.fullmatch(" ".join(text.replace(",", ".").split()))


def _hemisphere(cell: str) -> str:
    match = _parts(cell)
    return (match[5] or match[1]) if match else ""


def _angles(table: TextTable, column: int, letters: str) -> np.ndarray:
    """Degrees, perhaps with minutes and seconds. The hemisphere may have the next column to itself."""
    cells = table.cells(column)
    if column + 1 < table.width and {cell.upper() for cell in table.cells(column + 1)} <= set(letters):
        cells = [cell + letter for cell, letter in zip(cells, table.cells(column + 1), strict=True)]
    if re.search(_FAR_HEMISPHERE[letters], table.title(column), re.IGNORECASE) and not any(map(_hemisphere, cells)):
        cells = [cell + letters[1] for cell in cells]
    angles = []
    for row, cell in enumerate(cells):
        angle = math.nan
        if (match := _parts(cell)) and not (match[1] and match[5]) and (match[1] or match[5]) in (*letters, *"+-", ""):
            whole, minutes, seconds = (float(part or 0) for part in match.groups()[1:4])
            if minutes < 60 and seconds < 60 and (match[3] is None or whole.is_integer()):
                angle = (whole + minutes / 60 + seconds / 3600) * (
                    -1 if (match[1] or match[5]) in ("-", "S", "W") else 1
                )
        elif re.fullmatch(r"[+-]?\d+\.\d+[eE][+-]\d+", cell):
            angle = float(cell)
        if not abs(angle) <= (90 if letters == "NS" else 360):
            example = "55.708 or 55 42.49N" if letters == "NS" else "12.611 or 012 36.69E"
            raise InputError(f"{table.where(row, column)}: {cell[:40]!r} is not an angle such as {example}.")
        angles.append(angle)
    return np.array(angles)
