"""What S-104 water levels and S-111 currents share: values in time on a grid or at stations (S-100, part 10c)."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.mesh import Mesh
from shipsim.formats.netcdf import check_self_contained

MOST_VALUES = 50_000_000  # in one step, or at one station
MOST_GROUPS = 200_000  # steps or stations
FILL = -9999.0

# Data coding formats.
STATIONS = 1
REGULAR_GRID = 2
UNGEORECTIFIED_GRID = 3
TRIANGLES = 7
STATIONWISE = 8


@dataclass
class Coverage:
    """Places that share their times: a grid, a set of stations, or one station with times of its own."""

    name: str
    mesh: Mesh
    times: np.ndarray  # seconds since 1970 UTC
    tables: list[Any]  # one a step or, for one station, a single table with a row a step
    attributes: dict[str, Any]  # of the file, overruled by those of the groups within it
    at_stations: bool
    stationwise: bool = False
    transposed: bool = False

    def step(self, field: str, step: int) -> np.ndarray:
        """The values at every place, with NaN where there are none."""
        if self.stationwise:
            return _field(self.tables[0], field, slice(step, step + 1))
        values = _field(self.tables[step], field, ())
        return (values.T if self.transposed else values).ravel()

    def series(self, field: str, places: np.ndarray) -> np.ndarray:
        """As (steps, places)."""
        if self.stationwise:
            return _field(self.tables[0], field, ()).reshape(-1, 1)
        if self.mesh.kind != "regular" or self.tables[0].ndim != 2:
            return np.array([self.step(field, step)[places] for step in range(len(self.times))])
        rows, columns = np.divmod(places, len(self.mesh.x))
        if self.transposed:
            rows, columns = columns, rows
        window = (slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1))
        within = (rows - rows.min(), columns - columns.min())
        return np.array([_field(table, field, window)[within] for table in self.tables])


def holds(path: Path, feature: str) -> bool:
    """Whether this is an S-100 file with such a feature, as "WaterLevel"."""
    try:
        with path.open("rb") as start:
            if start.read(4) != b"\x89HDF":
                return False
        with require("h5py", "gis", "Reading HDF5").File(path, "r") as file:
            return feature in file and ("Group_F" in file or "productSpecification" in file.attrs)
    except (OSError, RuntimeError):
        return False


@contextmanager
def open_product(path: Path, product: str) -> Iterator[Any]:
    """An h5py.File. Damage, or a part that the standard requires and the file lacks, becomes an InputError."""
    h5py = require("h5py", "gis", f"Reading {product}")
    try:
        check_self_contained(path)
        with h5py.File(path, "r") as file:
            yield file
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, IndexError, AttributeError) as error:
        raise InputError(
            f"{path} is cut short, damaged or not {product} ({str(error)[:160]}). Copy or export it again."
        ) from None


def text(value: Any) -> str:
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip()


def unit_of_field(file: Any, feature: str, field: str) -> str:
    """As the file's table of features states it; empty if it does not."""
    for row in file.get(f"Group_F/{feature}", ()):
        if text(row[0]).lower() == field.lower():
            return text(row[2])
    return ""


def coverages(file: Any, feature: str) -> list[Coverage]:
    if feature not in file:
        raise InputError(f"it holds no {feature}, only {', '.join(list(file)[:10]) or 'attributes'}.")
    container = file[feature]
    found = []
    for name in _numbered(container, rf"{feature}[._]"):
        instance = container[name]
        attributes = _attributes(file) | _attributes(container) | _attributes(instance)
        found += _instance(name, instance, attributes)
    if not found:
        raise InputError(f"its {feature} holds no values.")
    for coverage in found:
        if not len(coverage.times) or (np.diff(coverage.times) <= 0).any():
            raise InputError(f"the times of {coverage.name} are missing, repeat or go backwards.")
    return found


def _attributes(group: Any) -> dict[str, Any]:
    return {name: np.ravel(value)[0] for name, value in group.attrs.items() if np.size(value) == 1}


def _numbered(group: Any, prefix: str) -> list[str]:
    if len(group) > MOST_GROUPS:
        raise InputError(f"it has over {MOST_GROUPS:,} steps or stations. Export fewer.")
    numbers = {name: re.fullmatch(rf"{prefix}(\d+)", name) for name in group}
    return [name for _, name in sorted((int(number[1]), name) for name, number in numbers.items() if number)]


def _whole(table: Any) -> Any:
    if table.size > MOST_VALUES:
        raise InputError(f"{table.name} has over {MOST_VALUES:,} values. Cut the file down to the site.")
    return table


def _column(table: Any, *names: str) -> str | None:
    return next((name for name in table.dtype.names or () if name.lower() in map(str.lower, names)), None)


def _field(table: Any, field: str, index: Any) -> np.ndarray:
    column = _column(table, field)
    if column is None:
        raise InputError(f"{table.name} has no {field}.")
    values = np.asarray(table.fields(column)[index], float)
    return np.where(np.abs(values) < -FILL, values, np.nan)


def _seconds(written: Any) -> float:
    try:
        time = datetime.fromisoformat(re.sub(r"(?<=[+-]\d{4})Z$", "", text(written)))
    except ValueError:
        raise InputError(f'"{text(written)[:40]}" is not a time such as 20240523T040000Z.') from None
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def _crs(attributes: dict[str, Any]) -> tuple[str, bool]:
    """The system, and whether it is in longitude and latitude."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    code = text(attributes.get("horizontalCRS", attributes.get("horizontalDatumValue", 4326)))
    name = f"EPSG:{code.upper().removeprefix('EPSG:')}"
    try:
        return name, CRS.from_user_input(name).is_geographic
    except CRSError:
        raise InputError(f"its horizontal system, {code[:40]}, is not an EPSG code. Export it in WGS 84.") from None


def _instance(name: str, instance: Any, attributes: dict[str, Any]) -> list[Coverage]:
    groups = [instance[each] for each in _numbered(instance, "Group_")]
    if not groups:
        return []
    tables = [_whole(group["values"]) for group in groups]
    coding = int(attributes["dataCodingFormat"])
    crs, geographic = _crs(attributes)
    transposed = False
    if coding == REGULAR_GRID:
        x, y = _axes(attributes, tables[0].size)
        mesh = Mesh("regular", (), x, y, crs, geographic)
        transposed = tables[0].shape == (len(x), len(y)) and len(x) != len(y)
        if tables[0].ndim == 2 and not transposed and tables[0].shape != (len(y), len(x)):
            raise InputError(f"the values of {name} do not have the shape of its grid.")
    elif coding in (STATIONS, UNGEORECTIFIED_GRID, TRIANGLES, STATIONWISE):
        x, y = _positions(instance)
        mesh = Mesh("points", (), x, y, crs, geographic)
        if coding == TRIANGLES:
            mesh = Mesh("nodes", (), x, y, crs, geographic, _triangles(instance, len(x)))
        # Early files of format 1 also keep a group for each station.
        if coding == STATIONWISE or (coding == STATIONS and len(groups) == len(x) != tables[0].size):
            if len(groups) != len(x):
                raise InputError(f"{name} has {len(groups)} stations and {len(x)} positions.")
            return [_station(name, group, mesh, number, attributes) for number, group in enumerate(groups)]
    else:
        raise InputError(
            f"its data coding format, {coding}, is not read. Export a grid (2, 3 or 7) or fixed stations (1 or 8)."
        )
    size = len(x) * len(y) if coding == REGULAR_GRID else len(x)
    if any(table.size != size or table.shape != tables[0].shape for table in tables):
        raise InputError(f"{name} does not have one value for each of its {size:,} places at every time.")
    if all("timePoint" in group.attrs for group in groups):
        times = np.array([_seconds(_attributes(group)["timePoint"]) for group in groups])
    else:
        times = _evenly(attributes["dateTimeOfFirstRecord"], attributes, len(groups))
    return [Coverage(name, mesh, times, tables, attributes, coding == STATIONS, transposed=transposed)]


def _evenly(start: Any, attributes: dict[str, Any], count: int) -> np.ndarray:
    return _seconds(start) + np.arange(count) * float(attributes["timeRecordInterval"] if count > 1 else 0)


def _axes(attributes: dict[str, Any], size: int) -> list[np.ndarray]:
    """The grid's origin is the place of its first value, as GDAL also takes it."""
    counts = [int(attributes[f"numPoints{way}"]) for way in ("Longitudinal", "Latitudinal")]
    if counts[0] * counts[1] != size or min(counts) < 2:
        raise InputError(f"its grid of {counts[0]} by {counts[1]} must be at least 2 by 2 and match its {size} values.")
    scan = text(attributes.get("sequencingRule.scanDirection", ""))
    if "-" in scan:
        raise InputError(f'its values run backwards ("{scan[:40]}"). Export it from the south-west corner.')
    axes = []
    for count, way in zip(counts, ("Longitud", "Latitud"), strict=True):
        origin = float(attributes[f"gridOrigin{way}e"])
        spacing = float(attributes[f"gridSpacing{way}inal"])
        if not (np.isfinite(origin) and 0 < abs(spacing) < np.inf):
            raise InputError("its grid has no origin or no spacing.")
        axes.append(origin + spacing * np.arange(count))
    return axes


def _positions(instance: Any) -> tuple[np.ndarray, np.ndarray]:
    table = _whole(instance["Positioning/geometryValues"])
    x = _column(table, "longitude", "easting", "x")
    y = _column(table, "latitude", "northing", "y")
    if x is None or y is None:
        raise InputError(f"{table.name} names no longitude and latitude.")
    return np.ravel(table[x]).astype(float), np.ravel(table[y]).astype(float)


def _triangles(instance: Any, nodes: int) -> np.ndarray:
    stored = _whole(instance["Positioning/triangles"])[()]
    faces = np.column_stack([stored[name] for name in stored.dtype.names]) if stored.dtype.names else stored
    faces = faces.astype(np.int64).reshape(-1, 3)
    if faces.min() == 1 and faces.max() == nodes:
        faces = faces - 1
    if faces.min() < 0 or faces.max() >= nodes:
        raise InputError("its triangles name nodes that it does not have.")
    return faces


def _station(instance: str, group: Any, all_stations: Mesh, number: int, inherited: dict[str, Any]) -> Coverage:
    attributes = inherited | _attributes(group)
    table = group["values"]
    clock = _column(table, "waterLevelTime", "surfaceCurrentTime")
    written = [text(each) for each in table[clock]] if clock else []
    if written and all(written):
        times = np.array([_seconds(each) for each in written])
    elif int(attributes.get("timeIntervalIndex", 1)) == 0:
        raise InputError(f"{group.name} has uneven steps and does not give their times.")
    else:
        start = attributes.get("startDateTime") or attributes.get("timePoint") or attributes["dateTimeOfFirstRecord"]
        times = _evenly(start, attributes, table.size)
    one = slice(number, number + 1)
    mesh = Mesh("points", (), all_stations.x[one], all_stations.y[one], all_stations.crs, all_stations.geographic)
    name = text(attributes.get("stationName", "")) or f"station {number + 1}"
    return Coverage(f"{name[:60]} in {instance}", mesh, times, [table], attributes, True, stationwise=True)
