"""XYZ soundings: three columns out of a table of any usual size."""

import re
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.angles import degrees_of, hemisphere_of
from shipsim.formats.depth_points import Scattered
from shipsim.formats.depths import Options, degrees_on, sign_in
from shipsim.formats.side_cars import side_car_of
from shipsim.formats.stated_crs import crs_in_notes
from shipsim.formats.table import TextTable, plain, table_chunks
from shipsim.formats.unit_words import length_in, metres_in
from shipsim.formats.vertical_datum import datums_in

MOST_BYTES = 1_000_000_000
SAMPLE = 200  # rows
_LON = ("longitude", "lon", "long", "lng")
_LAT = ("latitude", "lat")
_X = ("x", "easting", "eastings", "east", "e", "pointx", "utmx", "xcoord", "rechtswert")
_Y = ("y", "northing", "northings", "north", "n", "pointy", "utmy", "ycoord", "hochwert")
_Z = ("z", "h", "pointz", "sounding", "soundings", "bathymetry", "level", "value")
_KNOWN = (*_LON, *_LAT, *_X, *_Y, *_Z, "depth", "elevation")
_NOT_DEPTH = r"unc|err|std|sigma|accura|quality|tide|source|flag"
_AFTER_A_LENGTH = r"[ _](m|ft|feet|met(er|re)s|deg|dd|degrees)$"
_AFTER_AN_ANGLE = r"(?<=[a-z])([ _.°]+(deg|degrees?|dd|dms?|ddm|[nsew]|north|south|east|west|wgs ?84|nad ?\d\d))+$"


def read_soundings(path: Path, options: Options) -> Scattered:
    chunks = table_chunks(path, MOST_BYTES, known=_KNOWN, header_row=options.header_row, sheet=options.sheet)
    first = next(chunks)
    if re.search(r"^\s*ncols\s", "\n".join(first.preamble), re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{path}: this is a packed ESRI ASCII grid; unpack it.")
    if options.header_row is None and {"below", "above", "in", "are"} & {name.lower() for name in first.header}:
        first = replace(first, header=[])  # a note of three words, such as "Depths below MLLW"
    columns = _columns(first, options)
    x_axis = _Axis.of(first, columns[0], "EW")
    y_axis = _Axis.of(first, columns[1], "NS")
    parts = []
    left_out: list[str] = []
    for chunk in chain([first], chunks):
        parts.append(np.column_stack([x_axis.read(chunk), y_axis.read(chunk), chunk.numbers(columns[2])]))
        left_out += chunk.notes
    _check_ending(first, chunk, columns)
    points = np.concatenate(parts)
    del parts
    x = x_axis.signed(points[:, 0], first)
    y = y_axis.signed(points[:, 1], first)
    in_degrees = x_axis.is_angle and y_axis.is_angle and bool((np.abs(points[:, :2]) <= (360, 90)).all())
    names = [first.title(each) or f"column {each + 1}" for each in columns]
    kind = "; ".join([f"{len(points):,} soundings, with x, y and z from {', '.join(names)}", *left_out])
    survey = Scattered(path, options)
    _settle(survey, first, columns[2], kind, in_degrees)
    survey.hold(x, y, survey.cleaned(points[:, 2]))
    return survey


def _stem(name: str) -> str:
    """A column's name without its unit or hemisphere."""
    bare = re.sub(r"\s*[(\[].*", "", name.lower())
    return plain(re.sub(_AFTER_AN_ANGLE if bare.startswith((*_LON, *_LAT)) else _AFTER_A_LENGTH, "", bare))


def _is_lettered(table: TextTable, column: int, letters: str) -> bool:
    """Whether the column's first angle has one of these hemispheres."""
    return hemisphere_of(table.rows[0][column]) in tuple(letters)


@dataclass(frozen=True)
class _Axis:
    """Where x or y stands in the table."""

    columns: list[int]  # an angle may go on in columns of minutes, seconds and hemisphere
    letters: str  # "EW" or "NS"
    is_angle: bool
    is_reversed: bool  # as in "Longitude (W)"

    @classmethod
    def of(cls, table: TextTable, column: int, letters: str) -> "_Axis":
        title = table.title(column).replace("_", " ")
        cells = table.cells(column)[:SAMPLE]
        is_angle = _stem(title) in (*_LON, *_LAT) or _is_lettered(table, column, letters)
        is_angle = is_angle or any(re.search(r"\d[°º:]|\d-\d", cell) for cell in cells)
        columns = [column]
        for later in range(column + 1, table.width if is_angle else 0):
            is_hemisphere = {cell.upper() for cell in table.cells(later)[:SAMPLE]} <= set(letters)
            if not (is_hemisphere or re.search(r"(min(ute)?|sec(ond)?)s?$", plain(table.title(later)))):
                break
            columns.append(later)
        named = {word[0].upper() for word in re.findall(r"(?i)\b(?:[nsew]|north|south|east|west)\b", title)}
        return cls(columns, letters, is_angle, is_angle and named & set(letters) == {letters[1]})

    def read(self, table: TextTable) -> np.ndarray:
        column = self.columns[0]
        if not self.is_angle:
            return table.numbers(column, required=True)
        letters = self.letters[1] if self.is_reversed else self.letters
        if len(self.columns) == 1:
            return table.angles(column, letters, required=True)
        cells = [" ".join(parts) for parts in zip(*map(table.cells, self.columns), strict=True)]
        angles = np.array([degrees_of(cell, letters) for cell in cells])
        table.check_read(angles, cells, column, required=True, what="an angle")
        return angles

    def signed(self, values: np.ndarray, table: TextTable) -> np.ndarray:
        """Under a heading of west, people write both 71 and -71 for the same place."""
        if not self.is_reversed:
            return values
        if values.min() < 0 < values.max():
            raise InputError(
                f'{table.path}: "{table.title(self.columns[0])}" has values of both signs, so its hemisphere is in '
                "doubt. Write east and north as positive, and take the hemisphere out of the heading."
            )
        return -np.abs(values)


def _columns(table: TextTable, options: Options) -> list[int]:
    if options.columns:
        columns = [table.column(each) for each in options.columns]
        if len(set(columns)) < 3:
            raise InputError(f"{table.path}: columns names one column twice; give x, y and z.")
        if options.variable is not None and table.column(options.variable) != columns[2]:
            raise InputError(f"{table.path}: variable and columns name different columns of depths; remove variable.")
        return columns
    if table.width < 3:
        raise InputError(
            f"{table.path}: soundings need three columns, x, y and z, and it has {table.width}. Other files of depths "
            "may be GeoTIFF, BAG, S-102, ESRI ASCII, NetCDF, LAS or S-57."
        )
    stems = [_stem(name) for name in table.header]
    x, y, lon, lat, z = ([k for k, stem in enumerate(stems) if stem in names] for names in (_X, _Y, _LON, _LAT, _Z))
    lon = lon or [k for k in range(table.width) if _is_lettered(table, k, "EW")]
    lat = lat or [k for k in range(table.width) if _is_lettered(table, k, "NS")]
    z = [k for k, stem in enumerate(stems) if sign_in(stem) and not re.search(_NOT_DEPTH, stem)] or z
    if options.variable is not None:
        z = [table.column(options.variable)]
    if lon and lat and not (x and y and options.crs and degrees_on(options.crs, table.path) != options.crs):
        x, y = lon, lat
    used = [k for k in range(table.width) if any(table.cells(k))]
    others = [k for k in used if k not in x + y]
    if len(x) == len(y) == len(z or others) == 1 and (z or others)[0] not in x + y:
        return x + y + (z or others)
    if len(used) == 3 and not (x or y) and z in ([], used[2:]):
        return used
    has = ", ".join(table.header[:20]) or f"{table.width} columns and no header"
    raise InputError(
        f"{table.path}: it has {has}. Say which are x (east), y (north) and z, by name or by number from 1: "
        "columns = [1, 2, 3]. If those are not its names, set header_row."
    )


def _check_ending(first: TextTable, last: TextTable, columns: list[int]) -> None:
    """A file cut inside its last number would give a false depth."""
    column = first.width - 1
    above = first.cells(column)[:-1][:SAMPLE]
    decimals = {len(re.sub(r"^[^.,]*", "", cell)) for cell in above}
    if column not in columns or len(above) < 20 or len(decimals) != 1:
        return
    cell = last.cells(column)[-1]
    with first.path.open("rb") as file:
        file.seek(-40, 2)
        tail = file.read().replace(b"\0", b"")
    if cell and tail.endswith(cell.encode()) and len(re.sub(r"^[^.,]*", "", cell)) < decimals.pop():
        raise InputError(
            f"{first.path}: it seems cut short inside its last number. Copy it again or, if that line is whole, "
            "end it with a line break."
        )


def _settle(survey: Scattered, table: TextTable, depths: int, kind: str, in_degrees: bool) -> None:
    path = table.path
    options = survey.options
    beside = side_car_of(path, needs_crs=not options.crs)
    try:
        crs = beside.crs or crs_in_notes(table.preamble, path, in_degrees)
    except InputError:
        if not options.crs:
            raise
        crs = None
    if in_degrees and not options.crs:
        crs = degrees_on(crs, path) if crs else "EPSG:4326"
    title = table.title(depths)
    unit = options.unit or length_in(title) or beside.unit or _unit_in_notes(table)
    notes = "\n".join(line for line in table.preamble if not (title and table.header[0] in line and title in line))
    datums = list(dict.fromkeys([*datums_in(title), *datums_in(notes)]))
    survey.settle(kind, crs, sign_in(title), f'since the column is named "{title}"', unit, next(iter(datums), None))
    if datums[1:]:
        survey.notes.append(f"{path.name}: its heading also names {', '.join(datums[1:])}.")


def _unit_in_notes(table: TextTable) -> str | None:
    notes = " ".join(table.preamble).replace("_", " ")
    subject = r"\b(?:depths?|soundings|elevations?)(?: are)?(?: in| units?\W+)"
    stated = re.search(rf"{subject} ?((?:US )?(?:survey )?\w+)", notes, re.IGNORECASE)
    if stated and metres_in(stated[1]):
        return stated[1]
    other = table.unit_above()
    if other:
        raise InputError(f'{table.path}: its heading speaks of "{other}"; set unit to that of its depths.')
    return None
