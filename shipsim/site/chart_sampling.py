"""A chart's bottom on a site's grid, and the cells in which each of its hazards stands."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.affinity import translate

from shipsim.errors import InputError
from shipsim.formats.s57 import Chart
from shipsim.formats.s57_bottom import ROUNDING, polygons_of, sides_of
from shipsim.formats.s57_hazards import Hazard
from shipsim.site.grid_cells import Shoals, crossings, places_of
from shipsim.site.sampling import nodes_in, wholly_within_edges
from shipsim.waterway.projection import Projection
from shipsim.waterway.site import Site

MARGIN = 50.0  # m around the grid: more than any hazard is widened by
LISTED_STATIONS = 3


@dataclass
class ChartSample:
    """The questions on hazards are answered in words, and with "" where there is none."""

    chart: Chart
    datum_offset: float
    depth: np.ndarray  # at the nodes; NaN where unknown
    shoals: np.ndarray  # the least depth of what stands proud in each cell, or infinity
    datums: list[tuple[str, str]]  # of the chart's cells that are used: name, sounding datum
    outlines: list[tuple[Hazard, np.ndarray]]  # each hazard, and the flat indices of the cells on its outline
    stations: np.ndarray

    def hazards_shoaler_than(self, depth: float, within: np.ndarray) -> str:
        return self._in_words(
            (hazard, cells[within.flat[cells]]) for hazard, cells in self.outlines if self._over(hazard) <= depth
        )

    def hazards_missing_from(self, bottom: np.ndarray, within: np.ndarray) -> str:
        """Those of which the bottom has lost some part."""
        return self._in_words(
            (hazard, cells[within.flat[cells] & (bottom.flat[cells] > max(self._over(hazard), 0) + ROUNDING)])
            for hazard, cells in self.outlines
        )

    def guessed_hazards(self, bottom: np.ndarray, within: np.ndarray) -> str:
        """Those of unknown depth that are part of the bottom."""
        return self._in_words(
            (hazard, cells[within.flat[cells] & (np.abs(bottom.flat[cells] - self._over(hazard)) < ROUNDING)])
            for hazard, cells in self.outlines
            if hazard.is_guessed
        )

    def _over(self, hazard: Hazard) -> float:
        return hazard.depth + self.datum_offset

    def _in_words(self, found: Iterable[tuple[Hazard, np.ndarray]]) -> str:
        stations: dict[str, list[float]] = {}
        for hazard, cells in found:
            if len(cells):
                stations.setdefault(hazard.name, []).append(self.stations[cells.min() // self.depth.shape[1]])
        phrases = []
        for name, own in sorted(stations.items(), key=lambda item: min(item[1])):
            listed = ", ".join(f"{station:.0f}" for station in sorted(own)[:LISTED_STATIONS])
            more = f" and {len(own) - LISTED_STATIONS} more" if len(own) > LISTED_STATIONS else ""
            phrases.append(f"{name} (at {listed} m{more})")
        return ", ".join(phrases)


def sample_chart(chart: Chart, site: Site, datum_offset: float) -> ChartSample:
    projection = site.projection
    if projection is None:
        raise InputError("a chart needs a route with a place on Earth; set channel.crs.")

    def on_plane(rows: np.ndarray) -> np.ndarray:
        if not len(rows):
            return rows
        return np.column_stack([projection.to_local(rows[:, :2], chart.crs), rows[:, 2]])

    window = window_around(site, projection, site.offsets[-1], site.centreline.length)
    depth = chart.depth_at(*nodes_in(site, chart.crs)).reshape(site.depth.shape)
    shoals = Shoals(site, depth)
    along, across = np.indices(depth.shape).reshape(2, -1) + 0.5
    for shift in (-1 / 3, 1 / 3):  # for the crests between soundings
        shoals.add_places(np.column_stack([along + shift, across, chart.depth_at(*nodes_in(site, chart.crs, shift))]))
    shoals.add_places(places_of(site, on_plane(chart.soundings_in(window))))

    starts, ends = map(on_plane, chart.borders_in(window))
    unsurveyed = np.isnan(starts[:, 2])
    shoals.add_lines(starts[~unsurveyed], ends[~unsurveyed])
    inside = wholly_within_edges(site)
    for _, cells, _ in crossings(site, starts[unsurveyed], ends[unsurveyed]):
        depth.flat[cells[inside.flat[cells]]] = np.nan

    hazards = chart.hazards_in(window)
    owners, starts, ends = _sides(hazards)
    touched = [np.empty((0, 2), np.intp)]
    for side, cells, places in crossings(site, on_plane(starts), on_plane(ends)):
        shoals.lower(cells, places[:, 2])
        touched.append(np.column_stack([owners[side], cells]))
    owner, cells = np.unique(np.vstack(touched), axis=0).T
    numbers, firsts = np.unique(owner, return_index=True)
    outlines = [(hazards[number], own) for number, own in zip(numbers, np.split(cells, firsts[1:]), strict=False)]
    least = shoals.least + datum_offset
    return ChartSample(
        chart, datum_offset, depth + datum_offset, least, chart.datums_in(window), outlines, site.stations
    )


def window_around(site: Site, projection: Projection, extent: float, last_station: float) -> shapely.Geometry:
    """The ground out to `extent` from the route and a little more, in longitude and latitude."""
    stations = np.concatenate([[-MARGIN], site.stations, [last_station + MARGIN]])
    line = shapely.LineString(np.column_stack(site.centreline.position(stations, 0.0))).simplify(1.0)
    ground = line.buffer(extent + MARGIN, cap_style="flat").segmentize(10 * MARGIN)

    def in_degrees(points: np.ndarray) -> np.ndarray:
        lonlat = projection.to_lonlat(points)
        lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - projection.centre_longitude) / 360)
        return lonlat

    window = shapely.make_valid(shapely.transform(ground, in_degrees))
    west, _, east, _ = window.bounds
    if west < -180 or east > 180:
        window |= translate(window, 360 if west < -180 else -360)
    return window


def _sides(hazards: list[Hazard]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every side of their outlines: its hazard's number, and its start and end as longitude, latitude and depth."""
    owners = [np.empty(0, np.intp)]
    starts = [np.empty((0, 3))]
    ends = [np.empty((0, 3))]
    for number, hazard in enumerate(hazards):
        first, second = sides_of(polygons_of(hazard.shape).boundary)
        depth = np.full(len(first), hazard.depth)
        owners.append(np.full(len(first), number))
        starts.append(np.column_stack([first, depth]))
        ends.append(np.column_stack([second, depth]))
    return np.concatenate(owners), np.vstack(starts), np.vstack(ends)
