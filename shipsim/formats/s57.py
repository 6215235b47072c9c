"""Electronic navigational charts (IHO S-57): depths, land, buoys and leading lines, in longitude and latitude."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike

from shipsim.errors import InputError
from shipsim.formats.s57_bottom import BOTTOM_CLASSES, METRES_PER_DEGREE, CellBottom
from shipsim.formats.s57_cell import Cell, number, read_cell, updates_of
from shipsim.formats.s57_hazards import BEACONS, HAZARD_RADIUS, Hazard
from shipsim.printable import one_line

MOST_CELLS = 100
BUOYS = ("BOYLAT", "BOYCAR", "BOYISD", "BOYSAW", "BOYSPP", "BOYINB")
LEADING_MARKS = (*BEACONS, "LIGHTS", "DAYMAR", "LNDMRK")
CLASSES = BOTTOM_CLASSES | {*BUOYS, *LEADING_MARKS, "NAVLNE", "FAIRWY"}
COLOURS: dict[float, str] = {1: "white", 2: "black", 3: "red", 4: "green", 6: "yellow", 9: "yellow", 11: "yellow"}
SHAPES: dict[float, str] = {1: "cone", 2: "can"}
LEADING_LINE = 3  # CATNAV; the others are clearing lines and transits
ON_THE_LINE = 15.0  # m

Position = tuple[float, float]


@dataclass(frozen=True)
class ChartMark:
    position: Position
    colour: str  # of its top band
    shape: str  # "can", "cone", "pillar" or "beacon"
    name: str


@dataclass(frozen=True)
class ChartArea:
    shape: shapely.Geometry
    depth: float  # least, in metres; NaN if none is charted
    name: str


class Chart:
    """Cells together. Where they overlap, the one of larger scale is used, or of equal scales the newer."""

    crs = "EPSG:4326"

    def __init__(self, bottoms: list[CellBottom]) -> None:
        self._bottoms = sorted(bottoms, key=lambda each: (-each.cell.scale, each.cell.issued), reverse=True)
        cells = [bottom.cell for bottom in self._bottoms]
        self.notes = [cell.note for cell in cells]
        self.notes.append(
            "Chart depths: a dredged area has its least charted depth. A depth area is interpolated between soundings "
            "and contours within its charted range, and has its shoal limit where they are sparse. Rocks, wrecks, "
            f"obstructions and shoal soundings reach {HAZARD_RADIUS:g} m from a point; those of unknown depth are "
            "taken at their worst. Land, piers, piles and platforms are dry."
        )
        if len({datum for cell in cells for datum in cell.datums}) > 1:
            self.notes.append("The cells have different sounding datums, and no correction was made between them.")
        self.land: list[shapely.Geometry] = []
        self.marks: list[ChartMark] = []
        self.coverage: shapely.Geometry = shapely.Polygon()
        self._better: list[shapely.Geometry] = []  # for each cell, what the cells before it cover
        for bottom in self._bottoms:
            better = self.coverage
            self._better.append(better)
            self.land += list(shapely.get_parts(shapely.union_all(bottom.land) - better))
            self.marks += [mark for mark in _marks(bottom.cell) if not shapely.intersects_xy(better, *mark.position)]
            self.coverage = better | bottom.coverage
        self.land = [part for part in self.land if part.geom_type == "Polygon" and not part.is_empty]
        self.leading_lines, unmarked = _leading_lines(cells)  # each as (front, rear)
        if unmarked:
            self.notes.append(f"{unmarked} charted stretches of leading line have no two marks on them: not used.")

    def depth_at(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        """Metres below chart datum, negative where it dries; NaN off the chart and where it is unsurveyed."""
        x, y = np.broadcast_arrays(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
        shape = x.shape
        x, y = np.where(x > 180, x - 360, x).ravel(), y.ravel()
        depth = np.full(len(x), np.nan)
        left = np.flatnonzero(np.isfinite(x + y))
        for bottom in self._bottoms:
            covered = shapely.intersects_xy(bottom.coverage, x[left], y[left])
            here = left[covered]
            left = left[~covered]
            if len(here):
                depth[here] = bottom.depth_at(x[here], y[here])
        return depth.reshape(shape)

    def hazards_in(self, window: shapely.Geometry) -> list[Hazard]:
        """What stands on the bottom there, each shaped as the ground that it takes up."""
        found = []
        for bottom, own in self._shares(window):
            near = [replace(each, shape=each.shape & own) for each in bottom.hazards if own.intersects(each.shape)]
            found += [replace(each, shape=shape) for each, shape in zip(near, bottom.extents_of(near), strict=True)]
        return found

    def areas_in(self, object_class: str, window: shapely.Geometry) -> list[ChartArea]:
        """The polygons of an S-57 class that meet the window. They are cut only where a better cell takes over."""
        found = []
        for bottom, better in zip(self._bottoms, self._better, strict=True):
            for shape, about in bottom.cell.of(object_class, dimension=2):
                depth = number(about, "DRVAL1") * bottom.cell.metres
                name = one_line(str(about.get("OBJNAM") or ""))
                parts = shapely.get_parts(shape - better) if shape.intersects(window) else []
                found += [ChartArea(part, depth, name) for part in parts if part.area and part.intersects(window)]
        return found

    def soundings_in(self, window: shapely.Geometry) -> np.ndarray:
        """Rows of longitude, latitude and depth."""
        found = [np.empty((0, 3))]
        for bottom, own in self._shares(window):
            found.append(bottom.soundings[shapely.intersects_xy(own, bottom.soundings[:, :2])])
        return np.vstack(found)

    def borders_in(self, window: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
        """The starts and ends of short lines around the areas, in rows like soundings; NaN around the unsurveyed."""
        found = [(np.empty((0, 3)), np.empty((0, 3)))]
        for bottom, own in self._shares(window):
            found += bottom.borders(own)
        starts, ends = zip(*found, strict=True)
        return np.vstack(starts), np.vstack(ends)

    def datums_in(self, window: shapely.Geometry) -> list[tuple[str, str]]:
        """The name and sounding datum of each cell that is used there; a cell may have several."""
        found = []
        for bottom, own in self._shares(window):
            used = own & bottom.coverage
            for shape, datum in bottom.cell.local_datums:
                if (used & shape).area > 0:
                    found.append((bottom.cell.name, datum))
                    used -= shape
            if used.area > 0:
                found.append((bottom.cell.name, bottom.cell.datum))
        return list(dict.fromkeys(found))

    def _shares(self, window: shapely.Geometry) -> Iterator[tuple[CellBottom, shapely.Geometry]]:
        """Each cell that meets the window, and the part of the window that no better cell covers."""
        for bottom, better in zip(self._bottoms, self._better, strict=True):
            own = window - better
            shapely.prepare(own)
            if own.intersects(bottom.coverage):
                yield bottom, own


def read_charts(paths: list[Path]) -> Chart:
    """Each path is a .000 cell, or a folder that is searched for them."""
    bases: dict[Path, None] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        found = sorted(path.rglob("*.000")) if path.is_dir() else [path]
        if not found or found[0].suffix != ".000":
            raise InputError(f"{path}: no S-57 cell here. Give a .000 file or its folder; updates are found beside it.")
        bases |= {base.resolve(): None for base in found}
    if len(bases) > MOST_CELLS:
        raise InputError(f"{paths[0]}: {len(bases)} S-57 cells, and the limit is {MOST_CELLS}. Name the port's own.")
    files = [file for base in bases for file in (base, *updates_of(base).values())]
    return _read(tuple(bases), tuple((file, file.stat().st_size, file.stat().st_mtime_ns) for file in files))


@lru_cache(maxsize=4)
def _read(bases: tuple[Path, ...], _stamps: tuple[tuple[Path, int, int], ...]) -> Chart:
    return Chart([CellBottom(read_cell(base, CLASSES)) for base in bases])


def _marks(cell: Cell) -> list[ChartMark]:
    return [
        ChartMark(
            (point.x, point.y),
            COLOURS.get(number(about, "COLOUR"), "white"),
            "beacon" if classes is BEACONS else SHAPES.get(number(about, "BOYSHP"), "pillar"),
            one_line(str(about.get("OBJNAM") or "")),
        )
        for classes in (BUOYS, BEACONS)
        for point, about in cell.of(*classes, dimension=0)
    ]


def _leading_lines(cells: list[Cell]) -> tuple[list[tuple[Position, Position]], int]:
    """The two marks furthest along each line, whose ORIENT is its bearing from seaward; and how many have none."""
    marks = np.array([(p.x, p.y) for cell in cells for p, _ in cell.of(*LEADING_MARKS, dimension=0)]).reshape(-1, 2)
    lines: list[tuple[Position, Position]] = []
    unmarked = 0
    for line, about in (feature for cell in cells for feature in cell.of("NAVLNE", dimension=1)):
        if number(about, "CATNAV") != LEADING_LINE:
            continue
        bearing = math.radians(number(about, "ORIENT"))
        metres = METRES_PER_DEGREE * np.array([math.cos(math.radians(line.centroid.y)), 1.0])
        flat = shapely.linestrings(shapely.get_coordinates(line) * metres)
        near = marks[shapely.dwithin(flat, shapely.points(marks * metres), ON_THE_LINE)]
        along = near * metres @ [math.sin(bearing), math.cos(bearing)]
        fronts = [b for a, b in pairwise(np.argsort(-along)) if along[a] - along[b] > ON_THE_LINE]
        if not fronts:
            unmarked += 1
            continue
        front = near[fronts[0]].tolist()
        rear = near[np.argmax(along)].tolist()
        lines.append(((front[0], front[1]), (rear[0], rear[1])))
    return list(dict.fromkeys(lines)), unmarked
