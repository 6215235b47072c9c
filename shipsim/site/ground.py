"""The plain bottom before dredging, for measuring volumes.

The site's grid keeps the worst of each cell, which is safe for a ship but would overstate a volume.
"""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from shipsim.formats.depths import Survey
from shipsim.scenario.schema import Scenario
from shipsim.site.bottom import depth_sources, files_key
from shipsim.site.grid_cells import node_step
from shipsim.waterway.projection import LONLAT
from shipsim.waterway.site import Site

if TYPE_CHECKING:
    from shipsim.site.chart_sampling import ChartSample

MOST_RECENT = 4
RIM = 0.1  # m around a structure, for the rounding of its outline
SPARE = 1.25  # sampled this much wider than asked, so that a slightly wider layout finds it ready

Structure = tuple[str, shapely.Geometry]  # what the chart calls it, and its shape on the local plane


@dataclass(frozen=True)
class Ground:
    """Arrays are (stations, offsets)."""

    depth: np.ndarray  # below chart datum
    unsurveyed: np.ndarray
    charted_land: np.ndarray  # whose height is assumed
    structures: list[Structure] = field(default_factory=list)

    def part(self, rows: np.ndarray | slice, columns: slice = slice(None)) -> "Ground":
        cells = (rows, columns)
        return Ground(self.depth[cells], self.unsurveyed[cells], self.charted_land[cells], self.structures)


_recent: OrderedDict[Hashable, Ground] = OrderedDict()


def cell_offsets(step: float, a_side: int) -> np.ndarray:
    """The centres of that many cells on each side of the centreline."""
    return (np.arange(-a_side, a_side) + 0.5) * step


def level_ground(depth: float, shape: tuple[int, int]) -> Ground:
    nowhere = np.zeros(shape, bool)
    return Ground(np.full(shape, float(depth)), nowhere, nowhere)


def surveyed_ground(scenario: Scenario, site: Site, stations: np.ndarray, step: float, a_side: int) -> Ground:
    """At evenly spaced stations and `cell_offsets`. Where there is no depth, the nearest one is carried on level."""
    line = np.round(site.centreline.position(stations, 0.0), 3) + 0.0
    level = max(each.water_level for each in scenario.conditions)  # it can settle a file's sign
    key = (files_key(scenario), site.projection, line.tobytes(), step, level)
    if key not in _recent or _recent[key].depth.shape[1] < 2 * a_side:
        _recent[key] = _sample(scenario, site, stations, cell_offsets(step, round(SPARE * a_side)))
    _recent.move_to_end(key)
    if len(_recent) > MOST_RECENT:
        _recent.popitem(last=False)
    middle = _recent[key].depth.shape[1] // 2
    ground = _recent[key].part(slice(None), slice(middle - a_side, middle + a_side))
    return _filled(ground, (stations[1] - stations[0], step))


def ground_at_nodes(scenario: Scenario, site: Site) -> np.ndarray:
    """The same bottom on the site's own grid."""
    return _filled(_sample(scenario, site, site.stations, site.offsets), (site.spacing, node_step(site))).depth


def _filled(ground: Ground, spacing: tuple[float, float]) -> Ground:
    missing = np.isnan(ground.depth)
    if not missing.any():
        return ground
    # The height of charted land is assumed, so it is not spread to its neighbours.
    unusable = missing | ground.charted_land
    nearest = distance_transform_edt(
        missing if unusable.all() else unusable, spacing, return_distances=False, return_indices=True
    )
    return replace(ground, depth=np.where(missing, ground.depth[tuple(nearest)], ground.depth))


def _sample(scenario: Scenario, site: Site, stations: np.ndarray, offsets: np.ndarray) -> Ground:
    points = np.stack(site.centreline.position(stations[:, None], offsets), axis=-1)
    depth = np.full(points.shape[:2], np.nan)
    unsurveyed = np.ones(depth.shape, bool)
    land = np.zeros(depth.shape, bool)
    structures: list[Structure] = []
    for source in depth_sources(scenario, site):
        wanted = unsurveyed.copy()
        if isinstance(source, Survey):
            if wanted.any():
                own = site.projection.from_local(points[wanted], source.crs) if site.projection else points[wanted]
                depth[wanted] = source.depth_at(own[:, 0], own[:, 1])
            unsurveyed &= np.isnan(depth)
        else:
            structures = _structures(source, site, offsets[-1], stations[-1])
            if wanted.any():
                depth[wanted], land[wanted], built_on = _charted(source, site, points[wanted], structures)
                unsurveyed[wanted] = np.isnan(depth[wanted]) & ~built_on
    return Ground(depth, unsurveyed, land, structures)


def _structures(charted: "ChartSample", site: Site, extent: float, last_station: float) -> list[Structure]:
    """What stands dry or is of unknown depth, other than areas of land. Its height says nothing of the soil."""
    from shipsim.formats.s57_hazards import DRY, STRUCTURE_RADIUS
    from shipsim.site.chart_sampling import window_around

    projection = site.projection
    assert projection  # a chart is refused without one
    structures = []
    for hazard in charted.chart.hazards_in(window_around(site, projection, extent, last_station)):
        if hazard.shape.is_empty or not (hazard.depth == DRY or hazard.is_guessed):
            continue
        shape = shapely.make_valid(shapely.transform(hazard.shape, lambda at: projection.to_local(at, LONLAT)))
        # Land that is charted as a point or a line has only the width that it was given.
        if hazard.name != "land" or shape.buffer(-1.5 * STRUCTURE_RADIUS).is_empty:
            structures.append((hazard.name, shape))
    return structures


def _charted(
    charted: "ChartSample", site: Site, points: np.ndarray, structures: list[Structure]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The depths, which are land, and which lie under a structure in the water and so have none."""
    from shipsim.formats.s57_hazards import DRY

    assert site.projection
    lon, lat = site.projection.to_lonlat(points).T
    depth = charted.chart.depth_at(lon, lat)
    shoal = np.flatnonzero(depth <= 0)
    built = shapely.union_all([shape.buffer(RIM) for _, shape in structures])
    shapely.prepare(built)
    covered = shoal[shapely.intersects_xy(built, *points[shoal].T)]
    built_on = np.zeros(len(depth), bool)
    built_on[covered] = True
    depth[built_on] = np.nan
    return depth + charted.datum_offset, depth == DRY, built_on
