"""The channel's edges from a chart: the dredged areas, or the fairway, that the route runs through."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import BeforeValidator, Field

from shipsim.errors import InputError
from shipsim.formats.drawing import Drawing, Feature
from shipsim.formats.route_shapes import rings_of
from shipsim.scenario.base import Table, as_word, validate
from shipsim.scenario.channel import MOST_WAYPOINTS, Waypoint
from shipsim.scenario.channel_files import TITLES, forget_file
from shipsim.scenario.paths import LocalFile, absolute
from shipsim.scenario.units import Length
from shipsim.waterway.projection import LONLAT, Projection, convert

if TYPE_CHECKING:
    from shipsim.formats.s57 import ChartArea

# Charts split a channel into strips side by side, and the outer ones silt up first.
SHALLOWER_BY = 1.0  # m
TOUCHING = 1.0  # m
BESIDE_ROUTE = 1000.0  # m
NAMES_LISTED = 6
_CLASSES = {"dredged_areas": "DRGARE", "fairway": "FAIRWY"}


class ChartEdges(Table):
    chart: Annotated[Literal["dredged_areas", "fairway"], BeforeValidator(as_word)]
    file: LocalFile | None = None  # by default, the charts under channel.bathymetry
    least_depth: Annotated[Length, Field(ge=0, le=200)] | None = None


class _Route(Table):
    waypoints: tuple[Waypoint, ...] = Field(min_length=2, max_length=MOST_WAYPOINTS)
    crs: str | None = None


def inline_chart_edges(channel: dict[str, Any], source: Path | str, folder: Path | None) -> None:
    where = f"{source}: channel.edges"
    options = {key: str(value) if isinstance(value, Path) else value for key, value in channel["edges"].items()}
    spec = validate(options, ChartEdges, where)
    route = validate({key: channel[key] for key in _Route.model_fields if key in channel}, _Route, f"{source}: channel")
    try:
        charts = [absolute(spec.file, folder)] if spec.file else _charts_among(channel.get("bathymetry"))
        rings, note = _outline(spec, charts, route)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    forget_file(channel, "edges")
    channel |= {"edges": rings, "notes": [*channel["notes"], f"{TITLES['edges']} the chart: {note}"]}


def _charts_among(bathymetry: Any) -> list[Path]:
    entries = bathymetry if isinstance(bathymetry, list) else [bathymetry]
    files = [entry.get("file") if isinstance(entry, dict) else entry for entry in entries]
    paths = [Path(file) for file in files if isinstance(file, str)]
    missing = [path for path in paths if not path.exists()]
    charts = [path for path in paths if path.suffix == ".000" or path.is_dir()] or missing
    if not charts:
        raise InputError('channel.bathymetry has no S-57 chart; name one here, such as file = "ENC_ROOT".')
    return charts


def _outline(spec: ChartEdges, charts: list[Path], route: _Route) -> tuple[list[Any], str]:
    """Rings in the route's CRS, and what was taken for them."""
    from shipsim.formats.s57 import read_charts

    if route.crs is None:
        raise InputError("a chart needs a route with a place on the earth; set channel.crs.")
    if spec.chart == "fairway" and spec.least_depth is not None:
        raise InputError("least_depth chooses among dredged areas, and does not apply to a fairway; remove it.")
    what = spec.chart.replace("_", " ")
    points = np.array(route.waypoints)
    plane = Projection.around(points, route.crs)
    line = shapely.LineString(plane.to_local(points))
    window = shapely.transform(line.buffer(BESIDE_ROUTE), plane.to_lonlat)
    areas = read_charts(charts).areas_in(_CLASSES[spec.chart], window)
    shapes = [shapely.transform(area.shape, lambda xy: plane.to_local(xy, crs=LONLAT)) for area in areas]
    crossed = [index for index, shape in enumerate(shapes) if (line & shape).length > TOUCHING]
    if not crossed:
        raise InputError(
            f"the route runs through no {what} on the chart. Check the route, or give width or an outline instead."
        )
    tree = shapely.STRtree(shapes)
    neighbours = [tree.query(shape, "dwithin", TOUCHING).tolist() for shape in shapes]
    taken = set(crossed) if spec.chart == "fairway" else _as_deep(areas, neighbours, crossed, spec.least_depth)
    if not taken:
        raise InputError(f"least_depth: no dredged area on the route is charted at {spec.least_depth:g} m or more.")
    parts = [Feature(areas[index].shape, {}) for index in sorted(taken)]
    rings = rings_of(Drawing(parts, LONLAT), charts[0])[0]
    note = f"its {what} along the route, {_described([areas[index] for index in sorted(taken)])}."
    left_out = sorted({other for index in taken for other in neighbours[index]} - taken)
    if left_out:
        note += f" Left out beside them: {_described([areas[index] for index in left_out])}."
    return [convert(ring, LONLAT, route.crs).tolist() for ring in rings], note


def _as_deep(
    areas: list["ChartArea"], neighbours: list[list[int]], crossed: list[int], least: float | None
) -> set[int]:
    """The areas that the route crosses, and those joined to one of them that are about as deep as it."""
    taken: set[int] = set()
    for first in crossed:
        limit = areas[first].depth - SHALLOWER_BY if least is None else least
        if areas[first].depth < limit - 1e-6:
            continue
        joined = {first}
        waiting = [first]
        while waiting:
            deep = {other for other in neighbours[waiting.pop()] if areas[other].depth >= limit - 1e-6} - joined
            joined |= deep
            waiting += deep
        taken |= joined
    return taken


def _described(areas: list["ChartArea"]) -> str:
    words = f"{len(areas)} in number"
    depths = [area.depth for area in areas if np.isfinite(area.depth)]
    if depths:
        words += f", charted at {' to '.join(dict.fromkeys(f'{each:.1f}' for each in (min(depths), max(depths))))} m"
    names = list(dict.fromkeys(area.name for area in areas if area.name))
    if names:
        words += f" ({'; '.join(names[:NAMES_LISTED])}{'; and others' if len(names) > NAMES_LISTED else ''})"
    return words
