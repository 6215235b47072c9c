"""A route as a file gives it, and how one is read from a table of waypoints."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.drawing import LONLAT
from shipsim.formats.route_angles import marked_column, read_angles, with_whole_positions
from shipsim.formats.route_crs import crs_beside, crs_in_words, suits
from shipsim.formats.table import TextTable, plain, read_table
from shipsim.formats.unit_words import FOOT, LENGTH_UNITS, length_in, unit_word

LIMIT_BYTES = 20_000_000
_ANGLE_ENDINGS = ("", "deg", "degrees", "d", "dd", "dms", "wgs84", "ed50", "nad27", "nad83", "etrs89")
_LENGTH_ENDINGS = ("", *LENGTH_UNITS)


def _spellings(names: str, endings: tuple[str, ...]) -> list[str]:
    return [name + ending for name in names.split() for ending in endings if name + ending != "em"]


ALIASES = {
    "longitude": _spellings("longitude lon long lng", _ANGLE_ENDINGS),
    "latitude": _spellings("latitude lat", _ANGLE_ENDINGS),
    "east": _spellings("east easting eastings x e point_x xcoord", _LENGTH_ENDINGS),
    "north": _spellings("north northing northings y n point_y ycoord", _LENGTH_ENDINGS),
    "name": _spellings("name waypoint wp wpt wp_name wpt_name waypoint_name label id", ("",)),
    "width": _spellings("width channel_width", _LENGTH_ENDINGS),
    "depth": _spellings("depth channel_depth dredged_depth", _LENGTH_ENDINGS),
    "radius": _spellings("radius turn_radius turning_radius turn_rad bend_radius", _LENGTH_ENDINGS),
}
_DEGREES = ("longitude", "latitude")
_GRID = ("east", "north")
_LENGTHS = ("width", "depth", "radius")
_CRS_COLUMNS = ("crs", "epsg", "epsgcode", "srid", "srs", "datum", "coordinatesystem")
_SUMMARY = re.compile(
    r"(grand|sub|route)?(totals?|sum|average|mean|totaal|totale|totalt|summe|gesamt|合計)(distance|length|route)?(m|km|nm)?"
)
_IN_FEET = re.compile(r"\b(coordinates|positions)\b[^;,\n]{0,30}?\b(feet|ft)\b", re.IGNORECASE)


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


def read_waypoints(
    path: Path,
    columns: Mapping[str, str | int],
    units: Mapping[str, str],
    degrees: bool,
    *,
    header_row: int | None = None,
    sheet: str | int | None = None,
    crs_given: bool = False,
) -> Route:
    """Waypoints in rows. `degrees` says that the scenario's CRS is geographic."""
    known = [name for names in ALIASES.values() for name in names]
    known += [column for column in columns.values() if isinstance(column, str)]
    table = _without_summaries(read_table(path, LIMIT_BYTES, known=known, header_row=header_row, sheet=sheet))
    if not columns:
        table = with_whole_positions(table)
    at = _columns(table, columns, degrees)
    route = _in_degrees(table, at) if "longitude" in at else _on_a_grid(table, at, "position" in units)
    if "name" in at:
        route.names = table.cells(at["name"])
    for key in _LENGTHS:
        if key in at:
            route.values[key], note = _lengths(table, key, at[key], units.get(key))
            route.notes.append(note)
        elif key in units:
            raise InputError(f"{path}: units.{key} is set, but no column holds the {key}; name it with columns.{key}.")
    route.notes += [f"{note[0].upper()}{note[1:]}." for note in table.notes]
    stated = None if crs_given else _stated_crs(table, at, route.points)
    return replace(route, crs=stated, datum_assumed=False) if stated else route


def _without_summaries(table: TextTable) -> TextTable:
    """Leave out the rows labelled "Total" or the like."""
    labels = [next((cell for cell in row if _SUMMARY.fullmatch(plain(cell))), "") for row in table.rows]
    kept = [row for row, label in enumerate(labels) if not label]
    # In most rows, the word is something else, such as the "mean" of a column of tides.
    if len(kept) == len(labels) or 2 * len(kept) < len(labels):
        return table
    notes = [
        f'line {line}, "{label}", is taken for a summary and not a waypoint'
        for line, label in zip(table.lines, labels, strict=True)
        if label
    ]
    rows = [table.rows[row] for row in kept]
    return replace(table, rows=rows, lines=[table.lines[row] for row in kept], notes=table.notes + notes[:10])


def _columns(table: TextTable, named: Mapping[str, str | int], degrees: bool) -> dict[str, int]:
    """One pair of position columns, and whichever others there are."""
    if named.keys() & _DEGREES and named.keys() & _GRID:
        raise InputError(f"{table.path}: columns names both degrees and a grid; keep one pair.")
    at = {key: table.column(column) for key, column in named.items()}
    if len(set(at.values())) < len(at):
        raise InputError(f"{table.path}: columns gives one column for two things; give each its own.")
    titles = {plain(text) for title in table.header for text in (title, re.sub(r"[(\[].*", "", title))}

    def look_for(key: str) -> int | None:
        if key in at:
            return at[key]
        aliases = [alias for alias in ALIASES[key] if plain(alias) in titles]
        found = table.called(aliases[0]) if aliases else []
        # One name may be repeated over an angle's degrees and minutes.
        if not (key in _DEGREES and found and found[-1] - found[0] == len(found) - 1):
            table.find(*aliases[:1])
        if found and found[0] not in at.values():
            return found[0]
        return marked_column(table, "EW" if key == "longitude" else "NS") if key in _DEGREES else None

    pairs = [pair for pair in (_DEGREES, _GRID) if named.keys() & pair] or [_DEGREES, _GRID]
    for pair in pairs:
        first, second = map(look_for, pair)
        if first is not None and second is not None:
            at |= {pair[0]: first, pair[1]: second}
            break
    else:
        if named or degrees or not _is_bare_grid(table):
            raise InputError(
                f"{table.path}: which columns hold the position cannot be told. Name or number them: "
                "columns = { longitude = 1, latitude = 2 }, or { east = 1, north = 2 }. If the header was missed, "
                "set header_row."
            )
        at |= {"east": 0, "north": 1}
    for key in ("name", *_LENGTHS):
        column = look_for(key)
        if column is not None:
            at[key] = column
    if not table.header and "name" not in at and 0 not in at.values():
        at["name"] = 0
    return at


def _is_bare_grid(table: TextTable) -> bool:
    return not table.header and table.width == 2 and not (np.abs([table.numbers(0), table.numbers(1)]) <= 360).all()


def _in_degrees(table: TextTable, at: dict[str, int]) -> Route:
    longitudes, longitude_columns = read_angles(table, at["longitude"], "EW", set(at.values()))
    latitudes, latitude_columns = read_angles(table, at["latitude"], "NS", {*at.values(), *longitude_columns})
    first, second = (
        f"column{'s' if len(columns) > 1 else ''} {', '.join(str(column + 1) for column in columns)}"
        for columns in (longitude_columns, latitude_columns)
    )
    notes = [f"Longitude is {first} and latitude {second}."]
    return Route(np.column_stack([longitudes, latitudes]), LONLAT, [""] * len(latitudes), {}, notes, datum_assumed=True)


def _on_a_grid(table: TextTable, at: dict[str, int], unit_given: bool) -> Route:
    points = np.column_stack([table.numbers(at[key], required=True) for key in _GRID])
    notes = [f"East is column {at['east'] + 1} and north column {at['north'] + 1}."]
    words = filter(None, (length_in(table.title(at[key]), LENGTH_UNITS) for key in _GRID))
    sizes = {LENGTH_UNITS[unit_word(word)] for word in words}
    if len(sizes) > 1 and not unit_given:
        raise InputError(f"{table.path}: its east and north are headed with different units; give both in one.")
    if not sizes and _IN_FEET.search("\n".join(table.preamble)):
        sizes = {FOOT}
    return Route(points, None, [""] * len(points), {}, notes, unit=next(iter(sizes), None))


def _lengths(table: TextTable, key: str, column: int, given_unit: str | None) -> tuple[np.ndarray, str]:
    """In metres, with a note on the unit."""
    path = table.path
    title = table.title(column)
    unit = given_unit or length_in(title, LENGTH_UNITS) or table.unit(column)
    cells = [cell if cell.strip("*-") else "" for cell in table.cells(column)]  # an ECDIS writes *** for no value
    values = table.numbers_in(cells, column)
    table.check_read(values, cells, column)
    if key == "radius":
        values[values == 0] = np.nan
        if unit is None and (values < 20).any():
            raise InputError(f'{path}: the radii are too small for metres; set units = {{ radius = "NM" }}.')
    if unit is None and table.unit_above():
        raise InputError(
            f'{path}: its heading speaks of "{table.unit_above()}", and the {key} states no unit; set units = '
            f'{{ {key} = "m" }} or "ft".'
        )
    if unit_word(unit or "m") not in LENGTH_UNITS:
        raise InputError(f'{path}: "{unit}" is not m, ft, km or NM; set units = {{ {key} = "m" }}.')
    note = f"{key.capitalize()} is column {title or column + 1}, in {unit or 'm (no unit is stated)'}."
    return values * LENGTH_UNITS[unit_word(unit or "m")], note


def _stated_crs(table: TextTable, at: dict[str, int], points: np.ndarray) -> str | None:
    """In the headings of the position, a column of its own, a .prj file or the titles; the first that has one."""
    in_degrees = bool((np.abs(points) <= 360).all())
    headings = " ".join(table.title(at[key]) for key in (*_DEGREES, *_GRID) if key in at)
    cells = [
        f"EPSG:{cell}" if cell.isdecimal() else cell
        for column in range(table.width)
        if plain(table.title(column)) in _CRS_COLUMNS
        for cell in dict.fromkeys(table.cells(column))
    ]
    stated = crs_in_words(headings, in_degrees, table.path) or crs_in_words("; ".join(cells), in_degrees, table.path)
    beside = crs_beside(table.path)
    if not stated and beside and suits(beside, in_degrees):
        return beside
    return stated or crs_in_words("\n".join(table.preamble), in_degrees, table.path)
