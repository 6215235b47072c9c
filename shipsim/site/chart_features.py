"""A chart's land, buoys and leading lines, put on a site's plane."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.formats.s57 import Chart
from shipsim.site.sampling import wholly_within_edges
from shipsim.waterway.marks import LeadingLine, Mark
from shipsim.waterway.site import Site, edge_lines

LAND_WITHIN = 6000.0  # m from the route
MARKS_WITHIN = 2000.0
SHORE_TOLERANCE = 1.0  # m
DEPTHS_WITHIN = 2500.0  # m
DRAWN_NODES = 200_000


def add_chart_features(site: Site, chart: Chart, datum_offset: float = 0.0) -> None:
    if site.projection is None:
        raise InputError("channel.crs: a chart needs a route with a place on the earth. Set the waypoints' CRS.")
    local = partial(site.projection.to_local, crs=chart.crs)
    port, starboard = edge_lines(site)
    channel = shapely.make_valid(shapely.Polygon(np.vstack([port, starboard[::-1]]))).simplify(1.0)
    shapely.prepare(channel)
    land = shapely.union_all(shapely.make_valid(shapely.transform(chart.land, local))) if chart.land else None
    if land is not None:
        if (site.depth[wholly_within_edges(site)] > 0).all():  # any land there was dredged, or a survey found it gone
            land -= channel
        site.land = list(_rings((land & channel.convex_hull.buffer(LAND_WITHIN)).simplify(SHORE_TOLERANCE)))
    box = np.array(channel.buffer(DEPTHS_WITHIN).bounds)
    size = box[2:] - box[:2]
    counts = np.ceil(size * np.sqrt(DRAWN_NODES / size.prod())).astype(int)
    nodes = np.stack(np.meshgrid(*(np.linspace(box[k], box[k + 2], counts[k]) for k in (0, 1))), axis=-1)
    depths = chart.depth_at(*np.moveaxis(site.projection.to_lonlat(nodes), -1, 0)) + datum_offset
    site.surroundings = depths.round(1).astype(np.float32)
    site.surroundings_box = box
    places = [(mark, local(mark.position).tolist()) for mark in chart.marks]
    site.marks = [
        Mark(east, north, mark.colour, mark.shape, _label(mark.name))
        for mark, (east, north) in places
        if channel.dwithin(shapely.Point(east, north), MARKS_WITHIN)
    ]
    site.leading_lines = []
    for front, rear in (local(line) for line in chart.leading_lines):
        seaward = (front - rear) / np.hypot(*(front - rear))
        if channel.intersects(shapely.LineString([front, front + 20_000 * seaward])):
            site.leading_lines.append(LeadingLine(tuple(front.tolist()), tuple(rear.tolist())))
    site.notes.append(
        f"From the chart: the land, {len(site.marks)} buoys and beacons, and {len(site.leading_lines)} leading lines."
    )


def _label(name: str) -> str:
    """What is painted on it: "Main Channel Lighted Buoy 12" is "12"."""
    painted = re.search(r"(?:^|\s)(\d+[A-Z]{0,2}|[A-Z]{1,3}\d*)$", name)
    return painted[1] if painted else name if len(name) <= 12 else ""


def _rings(land: shapely.Geometry) -> Iterator[np.ndarray]:
    """Outlines without holes: land around a basin is cut in two through it."""
    for part in shapely.get_parts(land):
        if part.geom_type != "Polygon" or part.is_empty:
            continue
        holes = [hole for hole in map(shapely.Polygon, part.interiors) if hole.area > 25]
        if not holes:
            yield np.array(part.exterior.coords)
            continue
        west, south, east, north = part.bounds
        cut = holes[0].representative_point().x
        yield from _rings(part & shapely.box(west, south, cut, north))
        yield from _rings(part & shapely.box(cut, south, east, north))
