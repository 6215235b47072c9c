"""Between the user's coordinates and a local plane in metres.

Grid north and grid scale are not true north and true scale (web Mercator stretches Rotterdam by 60%), so every
route is moved onto a transverse Mercator plane of its own. Points are always x or longitude first.
Each datum is tied to the plane by one operation, chosen for the plane's centre and used in both directions.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from shipsim.errors import InputError
from shipsim.waterway.datum_shift import DatumShift, choose_shift, geodetic_of, has_named_datum, transformed

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONLAT = "EPSG:4326"
SOUTHERNMOST_PORT = -60.0
NORTHERNMOST_PORT = 82.0
AREA_MARGIN = 0.25  # degrees: a grid's stated area often stops at the coast, and channels run out to sea


@dataclass(frozen=True)
class Projection:
    """A plane with true scale and true north at its centre, which is in degrees on WGS 84."""

    crs: str
    centre_longitude: float
    centre_latitude: float

    @classmethod
    def around(cls, points: ArrayLike, crs: str) -> Projection:
        """The plane centred on a route given in `crs`."""
        route = np.asarray(points, dtype=float).reshape(-1, 2)
        return cls(crs, *_centre(_checked_lonlat(route, crs)))

    def to_local(self, points: ArrayLike, crs: str | None = None) -> np.ndarray:
        """Points in `crs`, by default the route's, as [east, north] in metres."""
        return _by_proj(self._to_wgs84(points, crs or self.crs), LONLAT, self._plane)

    def from_local(self, points: ArrayLike, crs: str | None = None) -> np.ndarray:
        """Local points in `crs`, by default the route's."""
        return self._from_wgs84(self.to_lonlat(points), crs or self.crs)

    def to_lonlat(self, points: ArrayLike) -> np.ndarray:
        """Local points as [longitude, latitude] on WGS 84, with longitudes from -180 to 180."""
        return _by_proj(points, self._plane, LONLAT)

    def datum_notes(self, crs: str | None = None) -> tuple[list[str], list[str]]:
        """Notes and warnings on how well `crs`, by default the route's, is tied to WGS 84.

        There are none for WGS 84, and none for a file on the route's own datum, which is never shifted against it.
        """
        shift = _tie(self, crs or self.crs)[1]
        text = shift.describe()
        if not text or (crs and _on_one_datum(crs, self.crs)):
            return [], []
        if not shift.is_rough:
            return [text], []
        if crs:
            return [text], [f"{text} The file may lie that far from its true place; convert it to the route's CRS."]
        effect = "Files on the route's own datum are not affected. Charts, other files and exports on WGS 84 are."
        return [text], [f"channel.crs: {text} {effect}"]

    def _to_wgs84(self, points: ArrayLike, crs: str) -> np.ndarray:
        unproject, shift = _tie(self, crs)
        return shift.to_wgs84(transformed(unproject, np.asarray(points, dtype=float)))

    def _from_wgs84(self, points: np.ndarray, crs: str) -> np.ndarray:
        unproject, shift = _tie(self, crs)
        return transformed(unproject, shift.from_wgs84(points), "INVERSE")

    @property
    def _plane(self) -> str:
        centre = f"+lon_0={self.centre_longitude:.12f} +lat_0={self.centre_latitude:.12f}"
        return f"+proj=tmerc {centre} +k=1 +datum=WGS84 +units=m"


def read_crs(name: str) -> CRS:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    advice = 'Give an EPSG code, such as "EPSG:4326" for longitude and latitude or "EPSG:32619" for UTM zone 19 north.'
    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        raise InputError(f'"{name}" is not a known coordinate reference system. {advice}') from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f'"{name}" ({crs.name}) does not give positions on a map. {advice}')
    return crs


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Transformer:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(read_crs(source), read_crs(target), always_xy=True)
    except ProjError:
        raise InputError(f'Positions in "{source}" cannot be converted to "{target}". Check the crs.') from None


def _by_proj(points: ArrayLike, source: str, target: str) -> np.ndarray:
    """With PROJ's own choice of operation: exact on one datum, and otherwise good only for finding the site."""
    return transformed(_transformer(source, target), np.asarray(points, dtype=float))


def convert(points: ArrayLike, source: str, target: str) -> np.ndarray:
    """Points of a route that has no Projection yet, by the operations that a site around them would use."""
    lonlat = _by_proj(points, source, LONLAT).reshape(-1, 2)
    if not _on_earth(lonlat).any():
        return _by_proj(points, source, target)
    site = Projection(target, *_centre(lonlat[_on_earth(lonlat)]))
    return site._from_wgs84(site._to_wgs84(points, source), target)


def _centre(lonlat: np.ndarray) -> tuple[float, float]:
    longitude = np.unwrap(lonlat[:, 0], period=360.0)
    middle = (longitude.min() + longitude.max()) / 2
    return float((middle + 180) % 360 - 180), float((lonlat[:, 1].min() + lonlat[:, 1].max()) / 2)


def _horizontal(name: str) -> CRS:
    crs = read_crs(name)
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


@lru_cache(maxsize=64)
def _on_one_datum(first: str, second: str) -> bool:
    one = _horizontal(first)
    other = _horizontal(second)
    if one.equals(other, ignore_axis_order=True):
        return True
    return has_named_datum(geodetic_of(one)) and geodetic_of(one).equals(geodetic_of(other), ignore_axis_order=True)


@lru_cache(maxsize=64)
def _tie(projection: Projection, name: str) -> tuple[Transformer, DatumShift]:
    """From a system to degrees on its own datum, and from there to WGS 84."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    crs = _horizontal(name)
    try:
        if name != projection.crs and _on_one_datum(name, projection.crs):
            shift = _tie(projection, projection.crs)[1]
        else:
            shift = choose_shift(crs, projection.centre_longitude, projection.centre_latitude)
        unbound = crs.source_crs if crs.is_bound else crs
        return Transformer.from_crs(unbound, shift.geodetic, always_xy=True), shift
    except ProjError:
        raise InputError(f'Positions in "{name[:60]}" cannot be converted to WGS 84. Check the crs.') from None


def _on_earth(lonlat: np.ndarray) -> np.ndarray:
    return (np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90)


def _in_area(lonlat: np.ndarray, crs: CRS) -> bool:
    """Whether the route is on the globe and touches the area that the CRS is meant for."""
    if not _on_earth(lonlat).all():
        return False
    area = crs.area_of_use
    if area is None:
        return True
    longitude, latitude = lonlat.T
    span = area.east - area.west + (360 if area.east < area.west else 0)
    along = (longitude - area.west + AREA_MARGIN) % 360 <= span + 2 * AREA_MARGIN
    return bool((along & (latitude >= area.south - AREA_MARGIN) & (latitude <= area.north + AREA_MARGIN)).any())


def _polar(lonlat: np.ndarray) -> bool:
    return bool(((lonlat[:, 1] < SOUTHERNMOST_PORT) | (lonlat[:, 1] > NORTHERNMOST_PORT)).any())


def _checked_lonlat(route: np.ndarray, name: str) -> np.ndarray:
    """The route in degrees, refused if it is off the globe or makes sense only with its columns swapped."""
    crs = read_crs(name)
    lonlat = _by_proj(route, name, LONLAT)
    swapped = _by_proj(route[:, ::-1], name, LONLAT)
    order = "[longitude, latitude]" if crs.is_geographic else "[easting, northing]"
    on_earth = _on_earth(lonlat)
    index = int(np.argmin(on_earth))
    x, y = route[index]
    waypoint = f"waypoint {index + 1}, [{x:.10g}, {y:.10g}],"
    advice = f"The coordinates look swapped: write {order}, as in [{y:.10g}, {x:.10g}]."
    if not on_earth.all():
        if not _in_area(swapped, crs):
            advice = f"Write {order} in that system's units, or name the system that the waypoints are in."
        raise InputError(f"{waypoint} is not a place on Earth in {name}. {advice}")
    if _in_area(swapped, crs):
        if not _in_area(lonlat, crs):
            raise InputError(f"{waypoint} is outside the area that {name} ({crs.name}) covers. {advice}")
        if _polar(lonlat) and not _polar(swapped):
            region = "Antarctica or its ocean" if lonlat[0, 1] < 0 else "the high Arctic"
            raise InputError(
                f"{waypoint} is in {region}. {advice} If the channel is really there, give it in UTM or a polar grid."
            )
    return lonlat
