"""Currents at points, in a table: position, two components or speed and direction, and perhaps time and depth."""

import re
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats import time_columns
from shipsim.formats.angles import hemisphere_of
from shipsim.formats.currents import Choices, Part, Source, draught_mean, heading, sense_of, unit_of, without_fill
from shipsim.formats.dates import states_zone
from shipsim.formats.mesh import Mesh
from shipsim.formats.record_headings import stated_zone, zone_column
from shipsim.formats.side_cars import side_car_of
from shipsim.formats.stated_crs import crs_in_notes
from shipsim.formats.table import TextTable, plain, read_table
from shipsim.formats.unit_words import LENGTH_UNITS, length_in, metres_in, speed_named, unit_word

LIMIT_BYTES = 100_000_000
MOST_VALUES = 20_000_000
_LONLAT = ("longitude lon long lng lon_deg longitude_deg", "latitude lat lat_deg latitude_deg")
_XY = ("x easting x_m easting_m east_m", "y northing y_m northing_m north_m")
_TRUE = (
    "east eastward u_east ve east_velocity current_east",
    "north northward v_north vn north_velocity current_north",
)
_PLAIN = ("u ux vx ucx uo water_u u_velocity velocity_x", "v uy vy ucy vo water_v v_velocity velocity_y")
_POLAR = (
    "speed current_speed magnitude rate drift velocity",
    "towards direction dir set current_direction from direction_to direction_from",
)
_KNOWN = " ".join([*_LONLAT, *_XY, *_TRUE, *_PLAIN, *_POLAR]).split()
_NOT_ALWAYS_TIMES = ("t", "datum", "valid", "yy")  # a temperature, a vertical datum, a flag, a coordinate
_SUFFIX = re.compile(r"[_ ](c?m[_/]?s|ft[_/]s|kn|kts?|knots|deg|ft|km|°?[nsew]|north|south|east|west)$", re.IGNORECASE)


def _pair(table: TextTable, aliases: tuple[str, str]) -> list[int] | None:
    bare = [plain(_SUFFIX.sub("", name)) for name in table.header]
    found = []
    for names in aliases:
        column = table.find(*names.split())
        if column is None:
            column = next((bare.index(plain(name)) for name in names.split() if plain(name) in bare), None)
        if column is None:
            return None
        found.append(column)
    return found


def _has(table: TextTable) -> str:
    return f"its columns are {', '.join(table.header[:40])}" if table.header else "it has no header"


def table_source(path: Path, choices: Choices) -> Source:
    known = [*_KNOWN, *(choices.variables or ())]
    table = read_table(path, LIMIT_BYTES, known=known, header_row=choices.header_row, sheet=choices.sheet)
    lonlat = _pair(table, _LONLAT)
    position = lonlat or _pair(table, _XY)
    if position is None:
        raise InputError(f"it needs columns called longitude and latitude, or x and y; {_has(table)}.")
    notes = [f"at points placed by {' and '.join(table.header[column] for column in position)}", *table.notes]
    values, true_north = _velocities(table, position, choices, notes)
    crs = None if choices.crs else side_car_of(path).crs or crs_in_notes(table.preamble, path, bool(lonlat))
    mesh = _on_globe(table, position, crs, notes) if lonlat else _on_plane(table, position, crs)
    points, place = np.unique(np.column_stack([mesh.x, mesh.y]), axis=0, return_inverse=True)
    place = place.ravel()
    mesh.x, mesh.y = points.T
    times, step = _times(table, choices, notes)
    below, layer = _layers(table, step * len(points) + place, values)
    if (layer.max() + 1) * len(points) > MOST_VALUES:
        raise InputError(f"its points and depths make over {MOST_VALUES:,} values. Cut it down to the site.")

    def read(places: np.ndarray, when: int, draught: float) -> np.ndarray:
        rows = step == when
        cube = np.full((2, layer.max() + 1, len(points)), np.nan, complex)
        cube[:, layer[rows], place[rows]] = values[rows], below[rows]
        if below.any():
            notes.append(f"depths averaged over the draught of {draught:.3g} m")
        return draught_mean(cube[0][:, places], cube[1].real[:, places], draught)

    return Source([Part(mesh, read)], times, choices.is_true_north(true_north), notes)


def _velocities(table: TextTable, position: list[int], choices: Choices, notes: list[str]) -> tuple[np.ndarray, bool]:
    """One for each row, and whether the headings refer them to true north."""
    true = _pair(table, _TRUE)
    true = None if true == position else true
    polar = _pair(table, _POLAR)
    if choices.variables:
        chosen = [table.column(name) for name in choices.variables]
    else:
        chosen = (polar if choices.direction else None) or true or _pair(table, _PLAIN) or polar or []
    if not chosen:
        raise InputError(
            f'no current was recognised; {_has(table)}. Set variables = ["east or speed", "north or direction"].'
        )
    names = [table.header[column] for column in chosen]
    notes[0] = f"{names[0]} and {names[1]} {notes[0]}"

    def speeds(column: int) -> np.ndarray:
        factor = unit_of(table.header[column], _speed_unit(table, column), choices.unit, notes)
        return without_fill(table.numbers(column), factor, table.numbers(sum(chosen) - column)) * factor

    if speed_named(_speed_unit(table, chosen[1])) or chosen in (true, _pair(table, _PLAIN)):
        choices.refuse(f"components such as {names[1]}", "direction")
    elif choices.direction or chosen == polar or re.search("dir|deg", names[1].lower()):
        unit = (table.unit(chosen[1]) or "").lower()
        if re.search(r"mag|°m$", unit) or "magnetic" in names[1].lower():
            raise InputError(f'"{names[1]}" is referred to magnetic north. Give true directions.')
        angles = without_fill(table.numbers(chosen[1]))
        angles = np.degrees(angles) if unit.startswith("rad") else angles
        return speeds(chosen[0]) * heading(angles, sense_of(names[1], choices.direction, notes)), True
    return speeds(chosen[0]) + 1j * speeds(chosen[1]), chosen == true


def _speed_unit(table: TextTable, column: int) -> str:
    suffix = _SUFFIX.search(table.header[column])
    return table.unit(column) or (suffix[1] if suffix and speed_named(suffix[1]) else "")


def _on_globe(table: TextTable, position: list[int], crs: str | None, notes: list[str]) -> Mesh:
    longitude = _degrees(table, position[0], "EW", "west", notes)
    latitude = _degrees(table, position[1], "NS", "south", notes)
    if crs is None or _is_projected(crs):
        crs = "EPSG:4326"
        notes.append("longitude and latitude taken as WGS 84")
    return Mesh("points", (), longitude, latitude, crs, geographic=True)


def _is_projected(crs: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return bool(CRS.from_user_input(crs).is_projected)
    except CRSError:
        raise InputError(f'it states the system "{crs[:60]}", which is not known. Set crs.') from None


def _degrees(table: TextTable, column: int, letters: str, negative: str, notes: list[str]) -> np.ndarray:
    """Degrees east or north, from a column that its heading may count west or south."""
    values = table.angles(column, letters, required=True)
    words = set(re.findall("[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.header[column]).lower()))
    says_negative = words & {negative, negative[0]}
    describes_both = words & {"e", "east", "n", "north", "negative", "minus"} or "-" in (table.unit(column) or "")
    if not says_negative or describes_both or (values <= 0).all():  # some write the sign as well
        return values
    notes.append(f'"{table.header[column]}" counts {negative}')
    lettered = np.array([bool(hemisphere_of(cell)) for cell in table.cells(column)])
    return np.where(lettered, values, -values)


def _on_plane(table: TextTable, position: list[int], crs: str | None) -> Mesh:
    units = [length_in(table.header[column], LENGTH_UNITS) for column in position]
    sizes = [LENGTH_UNITS[unit_word(unit or units[0] or units[1] or "m")] for unit in units]
    x, y = (table.numbers(column, required=True) * size for column, size in zip(position, sizes, strict=True))
    return Mesh("points", (), x, y, crs, metres=1.0 if any(units) else None)


def _layers(table: TextTable, slot: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's depth, and its rank from the surface among the rows of its `slot`, a point at a time."""
    column = table.find("depth", "depth_m")
    below = np.zeros(len(values))
    if column is not None and len(np.unique(slot)) < len(slot):  # otherwise it is the depth of water
        factor = metres_in(table.unit(column) or "m")
        if factor is None:
            raise InputError(f'"{table.header[column]}" must be in m, cm or ft.')
        below = np.abs(table.numbers(column, required=True)) * factor
    order = np.lexsort((below, slot))
    twice = (np.diff(slot[order]) == 0) & (np.diff(below[order]) == 0) & (np.abs(np.diff(values[order])) > 0)
    if twice.any():
        lines = [table.lines[row] for row in order[twice.argmax() :][:2]]
        raise InputError(f"lines {lines[0]} and {lines[1]} give one point two currents. Add a time or depth column.")
    layer = np.empty(len(slot), int)
    layer[order] = np.arange(len(slot)) - np.searchsorted(slot[order], slot[order])
    return below, layer


def _times(table: TextTable, choices: Choices, notes: list[str]) -> tuple[np.ndarray | None, np.ndarray]:
    """The steps in seconds since 1970 UTC, and the step of each row."""
    if choices.time_columns:
        columns = time_columns.named_time_columns(table, choices.time_columns, "")
    elif any(table.called(name) for name in (*time_columns.NAMES, "date time") if name not in _NOT_ALWAYS_TIMES):
        measured = [*_KNOWN, "depth", *(choices.variables or ())]
        columns = time_columns.find_time_columns(table, {k for name in measured for k in table.called(name)}, "")
    else:
        choices.refuse("a table with no column of times", "time_zone", "day_first")
        return None, np.zeros(len(table.rows), int)
    written = columns.stamps(table)
    zone = choices.time_zone
    if zone is None and not (isinstance(written, list) and states_zone(written[0])):
        column = zone_column(table)
        row_zones = [] if column is None else list(dict.fromkeys(filter(None, table.cells(column))))
        zone = stated_zone(table, columns.columns, row_zones, "")
    stamps, decided = time_columns.moments([written], table.path, day_first=choices.day_first, zone=zone, advice="")
    notes += decided
    times, step = np.unique(stamps.astype("datetime64[s]").astype(float), return_inverse=True)
    return times, step
