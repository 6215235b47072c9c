"""Swept paths for GIS, as RFC 7946: WGS 84, anticlockwise outer rings, cut at the antimeridian."""

import json
from collections.abc import Iterable

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from shipsim.report.export.features import Shape, result_shapes
from shipsim.studies.widths.results import Results
from shipsim.waterway.projection import Projection

PRECISION = 1e-7  # degrees, about a centimetre
TOLERANCE = 0.02  # m that a line may move when needless points are dropped
LONGEST_SEGMENT = 200.0  # m: a line straight in degrees is not straight on the water


def swept_path_geojson(results: Results) -> str:
    projection = results.simulation.site.projection
    if projection is None:
        raise ValueError("the site is not georeferenced")
    return geojson_text(result_shapes(results), projection)


def geojson_text(shapes: Iterable[Shape], projection: Projection) -> str:
    placed = [(on_the_globe(shape, projection), properties) for shape, properties in shapes]
    features = [
        {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}
        for shape, properties in placed
        if shape is not None
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False, separators=(",", ":"))


def drawable(shape: shapely.Geometry) -> bool:
    """A diverged run can end anywhere, or nowhere."""
    return bool(not shape.is_empty and np.abs(shape.bounds).max() < 2e6 and shape.is_valid)


def on_the_globe(shape: shapely.Geometry, projection: Projection) -> shapely.Geometry | None:
    def unwrapped(points: np.ndarray) -> np.ndarray:
        lonlat = projection.to_lonlat(points)
        lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - projection.centre_longitude) / 360)
        return lonlat

    if not drawable(shape):
        return None
    dimension = shapely.get_dimensions(shape)
    shape = shapely.make_valid(shapely.transform(shape.simplify(TOLERANCE).segmentize(LONGEST_SEGMENT), unwrapped))
    pieces = [shape]
    if shape.bounds[0] < -180 or shape.bounds[2] > 180:
        pieces = [translate(shape & shapely.box(x - 180, -90, x + 180, 90), -x) for x in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.set_precision(shapely.get_parts(pieces), PRECISION))
    kept = [
        orient(part) if dimension == 2 else part
        for part in parts
        if shapely.get_dimensions(part) == dimension and not part.is_empty
    ]
    if len(kept) < 2:
        return kept[0] if kept else None
    return (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension](kept)
