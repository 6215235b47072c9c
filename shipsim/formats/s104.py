"""Water levels in time at one place, from an IHO S-104 file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.s100_series import Coverage, coverages, holds, open_product, text, unit_of_field
from shipsim.formats.unit_words import metres_in
from shipsim.formats.vertical_datum import IHO_DATUMS

FARTHEST_STATION = 50_000.0  # m
_FEATURE = "WaterLevel"
_HEIGHT = "waterLevelHeight"
_LONLAT = "EPSG:4326"
_DOWNWARDS = 6498  # the EPSG code of an axis of depth


@dataclass(frozen=True)
class WaterLevels:
    times: np.ndarray  # datetime64[s], UTC, rising
    levels: np.ndarray  # m above the datum; NaN where the file has none
    datum: str | None  # in words, where the file states one
    notes: list[str]


def is_s104(path: Path) -> bool:
    return holds(path, _FEATURE)


def read_s104(path: Path, lonlat: tuple[float, float] | None) -> WaterLevels:
    """The levels at a place in degrees on WGS 84. Only a file of one station needs no place."""
    with open_product(path, "S-104") as file:
        found = coverages(file, _FEATURE)
        chosen = _on_grids([each for each in found if not each.at_stations], lonlat)
        coverage, levels, where = chosen or _at_stations([each for each in found if each.at_stations], lonlat)
        unit = unit_of_field(file, _FEATURE, _HEIGHT) or "metre"
        metres = metres_in(unit)
        if metres is None:
            raise InputError(f'its heights are in "{unit[:40]}", which is not a unit of length.')
        datum = _datum(coverage.attributes)
        notes = [f"S-104 water levels {where}", f"above {datum}" if datum else "no vertical datum is stated"]
        if int(coverage.attributes.get("verticalCS", 0)) == _DOWNWARDS:
            metres = -metres
            notes.append("its values are positive down")
    return WaterLevels(np.rint(coverage.times).astype("datetime64[s]"), levels * metres, datum, notes)


def _datum(attributes: dict[str, Any]) -> str | None:
    from pyproj import CRS
    from pyproj.crs import Datum
    from pyproj.exceptions import CRSError

    stated = text(attributes.get("verticalDatum", ""))
    if not stated.isdigit():
        return stated or None
    code = int(stated)
    if text(attributes.get("verticalDatumReference", 1)) != "2" and code < 1000:
        return IHO_DATUMS.get(code, f"S-100 vertical datum {code}") if code else None
    for kind in (CRS, Datum):
        try:
            return str(kind.from_epsg(code).name)
        except CRSError:
            continue
    return f"EPSG:{code}"


def _moved(x: Any, y: Any, source: str | None, target: str | None) -> tuple[Any, Any]:
    """S-104 allows only WGS 84 and its map grids, so no datum is crossed."""
    from pyproj import Transformer

    if source == target:
        return x, y
    return Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def _on_grids(grids: list[Coverage], lonlat: tuple[float, float] | None) -> tuple[Coverage, np.ndarray, str] | None:
    if not grids:
        return None
    if lonlat is None:
        raise InputError("it holds a grid of water levels, and the channel is not on the globe. Set channel.crs.")
    place = f"longitude {lonlat[0]:.5f}, latitude {lonlat[1]:.5f}"
    wet = []
    for grid in grids:
        x, y = _moved(*lonlat, _LONLAT, grid.mesh.crs)
        places, sampler = grid.mesh.sampler(np.array([x]), np.array([y])).compact()
        levels = sampler(grid.series(_HEIGHT, places))[:, 0]
        if np.isfinite(levels).any():
            wet.append((grid, levels))
    if not wet:
        x, y = grids[0].mesh.x, grids[0].mesh.y
        raise InputError(
            f"it has no water level at {place}: that is land in it, or outside it. {grids[0].name} covers "
            f"[{x.min():.8g}, {y.min():.8g}] to [{x.max():.8g}, {y.max():.8g}]."
        )
    grid, levels = wet[0]
    others = f", from {grid.name}, the first of {len(wet)} grids that cover it" if len(wet) > 1 else ""
    return grid, levels, f"interpolated at {place}{others}"


def _at_stations(sets: list[Coverage], lonlat: tuple[float, float] | None) -> tuple[Coverage, np.ndarray, str]:
    from pyproj import Geod

    stations = [(coverage, place) for coverage in sets for place in range(len(coverage.mesh.x))]
    distances = np.zeros(len(stations))
    if lonlat is None and len(stations) > 1:
        raise InputError(f"it has {len(stations)} stations, and the channel is not on the globe. Set channel.crs.")
    if lonlat is not None:
        moved = [_moved(each.mesh.x.tolist(), each.mesh.y.tolist(), each.mesh.crs, _LONLAT) for each in sets]
        x, y = np.concatenate(moved, axis=1).tolist()
        distances = np.array(Geod(ellps="WGS84").inv([lonlat[0]] * len(x), [lonlat[1]] * len(y), x, y)[2])
    nearest = int(np.nanargmin(distances))
    coverage, place = stations[nearest]
    name = coverage.name if coverage.stationwise else f"station {place + 1} in {coverage.name}"
    away = f"{distances[nearest] / 1000:.1f} km away"
    if distances[nearest] > FARTHEST_STATION:
        raise InputError(f"its nearest station, {name}, is {away}. Use one within {FARTHEST_STATION / 1000:g} km.")
    levels = coverage.series(_HEIGHT, np.array([place]))[:, 0]
    if not np.isfinite(levels).any():
        raise InputError(f"its nearest station, {name}, has no water levels.")
    where = f"at {name}" + (f", {away}" if lonlat else "")
    if len(stations) > 1:
        where += f", the nearest of {len(stations)} series"
    return coverage, levels, where
