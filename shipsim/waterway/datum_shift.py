"""The one operation that ties a horizontal datum to WGS 84 at a site.

Left to itself, PROJ picks an operation for each point and each direction. Near the edge of an operation's area it
may then shift a point by 100 m on the way out and not at all on the way back.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

# In degrees around the site. An operation's stated area often stops at the coast, and channels run out to sea.
SEARCH_MARGINS = (0.0, 0.25, 1.0)
ROUGH = 5.0  # m
WORTH_A_GRID = 2.0  # m of accuracy gained
WGS84_RADIUS = 6_378_137.0  # m


@dataclass(frozen=True)
class DatumShift:
    geodetic: CRS  # longitude and latitude on the datum
    transformer: Transformer
    operation: str | None  # None if no shift is known, so that none is made
    accuracy: float | None = None  # m
    outside_area: bool = False
    missing_grids: tuple[str, ...] = ()
    accuracy_with_grids: float | None = None

    def to_wgs84(self, points: np.ndarray) -> np.ndarray:
        return transformed(self.transformer, points)

    def from_wgs84(self, points: np.ndarray) -> np.ndarray:
        first = transformed(self.transformer, points, "INVERSE")
        if not any(step in self.transformer.definition for step in ("helmert", "molobadekas")):
            return first
        # Without heights, such a shift and its inverse differ by millimetres. One correction removes that.
        with np.errstate(invalid="ignore"):
            error = transformed(self.transformer, self.to_wgs84(first), "INVERSE") - first
        return first - np.where(np.abs(error) < 1e-4, error, 0.0)

    @property
    def is_rough(self) -> bool:
        if self.operation is None:
            return not self._needs_no_shift
        if self.accuracy is None:
            return False
        gain = self.accuracy - (self.accuracy_with_grids or self.accuracy)
        return self.outside_area or self.accuracy > ROUGH or gain > WORTH_A_GRID

    @property
    def _needs_no_shift(self) -> bool:
        """A model's sphere, or a nameless datum on the ellipsoid of GPS, carries WGS 84's own degrees."""
        ellipsoid = self.geodetic.ellipsoid
        if ellipsoid is None:
            return False
        is_sphere = ellipsoid.semi_major_metre == ellipsoid.semi_minor_metre
        return is_sphere or (not has_named_datum(self.geodetic) and ellipsoid.semi_major_metre == WGS84_RADIUS)

    def describe(self) -> str:
        """One or two sentences, or nothing for WGS 84 itself."""
        datum = self.geodetic.name if has_named_datum(self.geodetic) else "a datum without a name"
        if self.accuracy == 0 and "WGS 84" in datum:
            return ""
        if self.operation is None:
            text = f"Longitudes and latitudes on {datum} are taken as WGS 84, since no shift is known here"
            text += "." if self._needs_no_shift else " (a ballpark). That may be wrong by 100 m or more."
        else:
            text = f"Positions on {datum} are tied to WGS 84 by {self.operation}"
            text += ", of unknown accuracy" if self.accuracy is None else f", accurate to {self.accuracy:g} m"
            text += " in its own area, which ends short of this site." if self.outside_area else "."
        if self.missing_grids:
            grids = " and ".join(self.missing_grids)
            text += f" With PROJ's grid {grids}, which is not installed, it would be {self.accuracy_with_grids:g} m."
        return text


def transformed(transformer: Transformer, points: np.ndarray, direction: str = "FORWARD") -> np.ndarray:
    x, y = points.reshape(-1, 2).T
    # pyproj takes an array of one element for a scalar, which NumPy deprecates.
    pair = (x[0], y[0]) if len(x) == 1 else (x, y)
    return np.column_stack(transformer.transform(*pair, direction=direction)).reshape(points.shape)


def has_named_datum(crs: CRS) -> bool:
    name = crs.datum.name.lower() if crs.datum else ""
    return bool(name) and not any(word in name for word in ("unknown", "undefined", "unnamed", "not specified"))


def geodetic_of(crs: CRS) -> CRS:
    """Longitude and latitude on the system's own datum."""
    while crs.is_bound or (crs.is_geographic and crs.is_derived):
        assert crs.source_crs is not None
        crs = crs.source_crs
    return crs.geodetic_crs or crs


def choose_shift(crs: CRS, longitude: float, latitude: float) -> DatumShift:
    """The shift that `crs` itself states, or else the most accurate one that PROJ can make at this place."""
    from pyproj import Transformer
    from pyproj.crs import BoundCRS

    geodetic = geodetic_of(crs)
    if crs.is_bound:
        stated = BoundCRS(geodetic, crs.target_crs, crs.coordinate_operation)
        return DatumShift(geodetic, Transformer.from_crs(stated, 4326, always_xy=True), "the shift that its CRS states")
    grids: tuple[str, ...] = ()
    with_grids = None
    for margin in SEARCH_MARGINS:
        usable, unavailable = _operations(geodetic, longitude, latitude, margin)
        if unavailable and not margin:
            finest = min(unavailable, key=lambda each: each.accuracy)
            grids = tuple(grid.short_name for grid in finest.grids if not grid.available)
            with_grids = finest.accuracy
        known = [each for each in usable if "ballpark" not in each.description.lower()]
        if known:
            best = min(known, key=lambda each: each.accuracy if each.accuracy >= 0 else np.inf)
            accuracy = best.accuracy if best.accuracy >= 0 else None
            if with_grids is not None and accuracy is not None and accuracy <= with_grids:
                grids = ()
                with_grids = None
            steps = [step for step in best.description.split(" + ") if not step.startswith("axis order change")]
            fixed = Transformer.from_pipeline(best.definition)
            return DatumShift(geodetic, fixed, f'"{" + ".join(steps)}"', accuracy, margin > 0, grids, with_grids)
    ballpark = Transformer.from_pipeline(usable[0].definition if usable else "+proj=noop")
    return DatumShift(geodetic, ballpark, None, missing_grids=grids, accuracy_with_grids=with_grids)


def _operations(geodetic: CRS, longitude: float, latitude: float, margin: float) -> tuple[list, list]:
    """The operations to WGS 84 within `margin` of a place: those that can be made, and those that lack a grid."""
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    area = AreaOfInterest(
        max(longitude - margin, -180),
        max(latitude - margin, -90),
        min(longitude + margin, 180),
        min(latitude + margin, 90),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        group = TransformerGroup(geodetic, 4326, always_xy=True, area_of_interest=area)
    return group.transformers, [each for each in group.unavailable_operations if each.accuracy > 0]
