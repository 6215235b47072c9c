"""LAS and LAZ point clouds, streamed, and thinned to their shallowest points if they are large."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.depth_points import Scattered
from shipsim.formats.depths import METRES_PER_DEGREE, Options
from shipsim.formats.side_cars import side_car_of

MOST_POINTS = 500_000_000
MOST_HELD = 5_000_000
AT_ONCE = 1_000_000
FINEST_CELL = 0.25  # m
COARSEST_CELL = 4.0  # m

# By the ASPRS standard and its topo-bathy profile. NOAA's older lidar has the water surface in class 27.
NOT_BOTTOM = {
    **dict.fromkeys((3, 4, 5), "vegetation"),
    **dict.fromkeys((7, 18), "noise"),
    **dict.fromkeys((9, 27, 41, 42), "water surface"),
    **dict.fromkeys((13, 14, 16), "wires"),
    17: "bridge deck",
    45: "no bottom found",
}

# GeoTIFF's keys, in which LAS before 1.4 states its CRS.
_MODEL_TYPE = 1024
_PROJECTED_CRS = 3072
_LINEAR_UNIT = 3076
_VERTICAL_CRS = 4096
_VERTICAL_DATUM = 4098
_VERTICAL_UNIT = 4099
_USER_DEFINED = 32767
_UNITS = {9001: "m", 9002: "ft", 9003: "us_ft", 9014: "fathom", 1033: "cm", 1025: "mm"}
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


def read_las(path: Path, options: Options) -> Scattered:
    laspy = require("laspy", "gis", "Reading a LAS point cloud")
    survey = Scattered(path, options)
    try:
        with laspy.open(path) as file:
            if file.header.are_points_compressed:
                require("lazrs", "gis", "Reading a LAZ point cloud")
            if file.header.point_count > MOST_POINTS:
                raise InputError(f"{path}: it has over {MOST_POINTS:,} points, the limit. Clip it to the channel.")
            _settle(survey, file.header)
            points = _held(survey, _bottom_points(survey, file), file.header)
    except InputError:
        raise
    except (laspy.LaspyException, ValueError, RuntimeError, EOFError, struct.error) as error:
        raise InputError(
            f"{path}: cannot be read as LAS; it may be cut short or damaged ({str(error)[:200]}). Copy it again."
        ) from None
    survey.hold(points[:, 0], points[:, 1], points[:, 2])
    return survey


def _settle(survey: Scattered, header: Any) -> None:
    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    texts = [record.string.strip("\0 \n") for record in records if type(record).__name__ == "WktCoordinateSystemVlr"]
    crs = next(filter(None, texts), None)
    beside = side_car_of(survey.path, needs_crs=not (crs or keys or survey.options.crs))
    if crs is None and not survey.options.crs:
        crs = _crs_by_keys(survey.path, header, keys, beside.crs)
    vertical = _vertical_crs(keys)
    unit = beside.unit
    positive = None
    if vertical:
        unit = vertical.axis_info[0].unit_name
        positive = vertical.axis_info[0].direction
    if keys.get(_VERTICAL_UNIT):
        unit = _UNITS.get(keys[_VERTICAL_UNIT], f"EPSG unit {keys[_VERTICAL_UNIT]}")
    datum = vertical.name if vertical else _vertical_datum(keys)
    kind = f"a LAS {header.version} cloud of {header.point_count:,} points"
    survey.settle(kind, crs or beside.crs, positive, "by its vertical CRS", unit, datum)


def _crs_by_keys(path: Path, header: Any, keys: dict[int, int], beside: str | None) -> str | None:
    is_projected = keys.get(_MODEL_TYPE) == 1 or _PROJECTED_CRS in keys
    if is_projected and keys.get(_PROJECTED_CRS, 0) in (0, _USER_DEFINED):
        if beside:
            return beside
        raise InputError(f'{path}: its projection has no EPSG code; set crs to one, such as "EPSG:32619".')
    crs = header.parse_crs()
    if crs is None:
        return None
    metres = _METRES.get(keys.get(_LINEAR_UNIT, 0))
    if crs.is_projected and metres and abs(metres / crs.axis_info[0].unit_conversion_factor - 1) > 1e-7:
        raise InputError(
            f"{path}: it names {crs.name}, but gives its positions in {_UNITS[keys[_LINEAR_UNIT]]}; set crs to the "
            "system in that unit."
        )
    return str(crs.to_wkt())


def _vertical_crs(keys: dict[int, int]) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_epsg(keys[_VERTICAL_CRS])
    except (KeyError, CRSError):
        return None
    return crs if crs.is_vertical else None


def _vertical_datum(keys: dict[int, int]) -> str | None:
    """Older files have a datum's code where the vertical CRS's belongs."""
    from pyproj.crs import Datum
    from pyproj.exceptions import CRSError

    code = keys.get(_VERTICAL_DATUM) or keys.get(_VERTICAL_CRS)
    if code is None or code in (0, _USER_DEFINED):
        return None
    if 5001 <= code <= 5033:  # GeoTIFF 1.0's own codes
        return "an ellipsoid"
    try:
        return str(Datum.from_epsg(code).name)
    except CRSError:
        return f"EPSG:{code}"


def _bottom_points(survey: Scattered, file: Any) -> Iterator[np.ndarray]:
    """In batches, x, y and z of the points that count. Notes what was left out."""
    chosen = survey.options.classes
    wanted = np.isin(np.arange(256), chosen) if chosen else ~np.isin(np.arange(256), list(NOT_BOTTOM))
    counts = np.zeros(256, np.int64)
    withheld = 0
    for batch in file.chunk_iterator(AT_ONCE):
        valid = np.asarray(batch.withheld) == 0
        classes = np.asarray(batch.classification)
        withheld += int((~valid).sum())
        counts += np.bincount(classes[valid], minlength=256)
        points = np.column_stack([batch.x, batch.y, batch.z])[valid & wanted[classes]]
        points[:, 2] = survey.cleaned(points[:, 2])
        yield points
    if withheld + counts.sum() != file.header.point_count:
        raise InputError(
            f"{survey.path}: it has {withheld + counts.sum():,} of its {file.header.point_count:,} points, so it is "
            "cut short. Copy it again."
        )
    used = _listed(counts * wanted)
    left_out = _listed(counts * ~wanted)
    if withheld:
        left_out.append(f"{withheld:,} withheld")
    account = f"Points used: {', '.join(used) or 'none'}. Left out: {', '.join(left_out) or 'none'}."
    if not used:
        raise InputError(
            f"{survey.path}: none of its points is of the bottom. {account} Set classes to those that are."
        )
    survey.notes.append(f"{survey.path.name}: {account} To choose others, set classes.")


def _listed(counts: np.ndarray) -> list[str]:
    return [
        f"{counts[code]:,} of class {code}" + (f" ({NOT_BOTTOM[code]})" if code in NOT_BOTTOM else "")
        for code in np.flatnonzero(counts).tolist()
    ]


def _held(survey: Scattered, batches: Iterator[np.ndarray], header: Any) -> np.ndarray:
    """All the points or, if they are too many, the shallowest in each cell of a grid."""
    scale = survey.scale_at(float(np.clip(header.mins[1], -89, 89)))
    if survey.crs is None and (np.abs([header.mins[:2], header.maxs[:2]]) <= (360, 90)).all():
        scale = np.full(2, METRES_PER_DEGREE)
    held = [np.empty((0, 3))]
    cell = 0.0
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) <= MOST_HELD:
            continue
        cell = cell or FINEST_CELL
        points = _shallowest(survey, np.concatenate(held), cell / scale)
        while len(points) > 0.7 * MOST_HELD:  # leaves room, so that thinning stays rare
            cell *= 2
            if cell > COARSEST_CELL:
                raise InputError(
                    f"{survey.path}: it covers too much ground to hold, even at one point in {COARSEST_CELL:g} m. "
                    "Clip it to the channel."
                )
            points = _shallowest(survey, points, cell / scale)
        held = [points]
    if not cell:
        return np.concatenate(held)
    survey.notes.append(f"{survey.path.name} is thinned to the shallowest point in each square of {cell:g} m.")
    return _shallowest(survey, np.concatenate(held), cell / scale)


def _shallowest(survey: Scattered, points: np.ndarray, cell: np.ndarray) -> np.ndarray:
    if survey.positive is None:
        raise InputError(
            f"{survey.path}: it must be thinned to its shallowest points, and does not say which way its values go. "
            'Set positive = "up" for elevations or "down" for depths.'
        )
    column, row = np.floor(points[:, :2] / cell).astype(np.int64).T
    square = (column - column.min()) * (np.ptp(row) + 1) + row - row.min()
    order = np.lexsort((survey.as_depth(points[:, 2]), square))
    return points[order[np.diff(square[order], prepend=-1) != 0]]
