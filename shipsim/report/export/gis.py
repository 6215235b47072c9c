"""Shapes on a site's plane for GIS and CAD. Each shape's attribute "layer" names its layer."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.files import atomic, write_text
from shipsim.printable import one_line
from shipsim.report.export.cad import Sheet
from shipsim.report.export.features import Shape
from shipsim.report.export.geojson import LONGEST_SEGMENT, TOLERANCE, drawable, geojson_text, on_the_globe
from shipsim.waterway.projection import LONLAT, Projection

FORMATS = ("gpkg", "shp", "kml", "dxf", "geojson")
# By layer, in KML's blue-green-red.
COLOURS = {"envelope": "739e00", "limits": "005ed5", "track": "b27200", "grounding": "0000ff"}
PLAIN = "ffffff"
AREA_MARGIN = 3.0  # degrees that a site may lie outside the area of a CRS

Layers = dict[str, list[Shape]]


def choose_crs(kind: str, projection: Projection | None, asked: str | None = None) -> tuple[str | None, str]:
    """The CRS that a file of this format gets (None is local metres), and a sentence that says so."""
    if kind not in FORMATS:
        raise InputError(f'"{kind}" is not a format. Choose from {", ".join(FORMATS)}.')
    if projection is None:
        if asked or kind in ("kml", "geojson"):
            raise InputError(
                f"{'--crs' if asked else kind} needs a place on the earth, and this site has no channel.crs. "
                "Write gpkg, shp or dxf in local metres."
            )
        return None, "Coordinates are the scenario's own, in metres east and north, with no CRS."
    name = asked or (LONLAT if kind in ("kml", "geojson") else projection.crs)
    why = ""
    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        raise InputError(f'--crs: "{name}" is not a known CRS. Give an EPSG code, such as "EPSG:32619".') from None
    lon, lat = projection.centre_longitude, projection.centre_latitude
    if kind in ("kml", "geojson") and not crs.equals(LONLAT, ignore_axis_order=True):
        raise InputError(
            f"--crs: {kind} is always longitude and latitude on WGS 84. Write gpkg, shp or dxf for {name}."
        )
    if not (crs.is_projected or (crs.is_geographic and not (asked and kind == "dxf"))):
        raise InputError(f"--crs: {name} is not a map projection. Give one, such as the site's UTM zone.")
    area = crs.area_of_use
    if asked and area:
        span = (area.east - area.west) % 360 or 360
        across = (lon - area.west + AREA_MARGIN) % 360 <= span + 2 * AREA_MARGIN
        if not (across and area.south - AREA_MARGIN <= lat <= area.north + AREA_MARGIN):
            raise InputError(f"--crs: {crs.name} is not meant for a site at longitude {lon:.2f}, latitude {lat:.2f}.")
    if kind == "dxf" and crs.is_geographic:
        name = f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"
        crs = CRS(name)
        why = " A drawing cannot be in degrees, so the site's UTM zone was chosen; --crs sets another."
    return name, f"Coordinates are in {name} ({crs.name}); the unit is the {crs.axis_info[0].unit_name}.{why}"


def write_shapes(path: Path, shapes: Iterable[Shape], projection: Projection | None, crs: str | None = None) -> str:
    """Write the format that the suffix names, replacing `path` atomically. Returns the sentence on coordinates."""
    kind = path.suffix[1:].lower()
    if kind == "shp":
        raise ValueError("Shapefiles are several files; write them with write_shapefiles.")
    crs, note = choose_crs(kind, projection, crs)
    if kind == "geojson" and projection:
        write_text(path, geojson_text(shapes, projection))
        return note
    layers = placed_layers(shapes, projection, crs)
    with atomic(path) as scratch:
        if kind == "gpkg":
            _geopackage(scratch, layers, crs)
        elif kind == "dxf":
            _dxf(scratch, layers, crs, note)
        else:
            _kml(scratch, layers, _plain(path.stem))
    return note


def placed_layers(shapes: Iterable[Shape], projection: Projection | None, crs: str | None) -> Layers:
    """The shapes that can be drawn, in `crs` and by layer."""
    layers: Layers = {}
    for shape, about in shapes:
        placed = _placed(shape, projection, crs)
        if placed is not None:
            attributes = {key: _plain(value) for key, value in about.items() if key != "layer"}
            layers.setdefault(about["layer"], []).append((placed, attributes))
    return layers


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return one_line(value) if isinstance(value, str) else value


def _placed(shape: shapely.Geometry, projection: Projection | None, crs: str | None) -> shapely.Geometry | None:
    if not drawable(shape):
        return None
    if projection is None:
        return shape.simplify(TOLERANCE)
    if crs == LONLAT:
        return on_the_globe(shape, projection)
    fine = shape.simplify(TOLERANCE).segmentize(LONGEST_SEGMENT)
    return shapely.transform(fine, lambda points: projection.from_local(points, crs))


def _geopackage(path: Path, layers: Layers, crs: str | None) -> None:
    for name, features in layers.items():
        # Older GIS programs warn of later versions.
        write_layer(path, features, crs, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})


def write_layer(path: Path, features: list[Shape], crs: str | None, **options: Any) -> None:
    """With GDAL. The options are pyogrio's, and name the driver."""
    pyogrio = require(
        "pyogrio", "gis", "Writing a GeoPackage" if path.suffix.lower() == ".gpkg" else "Writing a Shapefile"
    )
    geometries = [shape for shape, _ in features]
    kinds = {shape.geom_type for shape in geometries}
    single = {kind.removeprefix("Multi") for kind in kinds}
    kind = "Unknown" if len(single) > 1 else max(kinds, key=len)
    fields = list(dict.fromkeys(key for _, about in features for key in about))
    values = [[about.get(key) for _, about in features] for key in fields]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(geometries),
            [_column(column) for column in values],
            fields,
            field_mask=[np.array([value is None for value in column]) for column in values],
            geometry_type=kind,
            promote_to_multi=kind.startswith("Multi"),
            crs=crs and CRS.from_user_input(crs).to_wkt(),
            **options,
        )


def _column(values: list[Any]) -> np.ndarray:
    known = [value for value in values if value is not None]
    if any(isinstance(value, str) for value in known):
        return np.array(values, dtype=object)
    return np.array([value or 0 for value in values], dtype=np.array(known).dtype)


def _dxf(path: Path, layers: Layers, crs: str | None, note: str) -> None:
    sheet = Sheet(crs, note)
    for name, features in layers.items():
        for shape, about in features:
            sheet.shape(name, shape, about)
    everything = [shape for features in layers.values() for shape, _ in features]
    sheet.save(path, shapely.total_bounds(everything) if everything else None)


def _kml(path: Path, layers: Layers, title: str) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = title
    for number, name in enumerate(layers):
        style = SubElement(document, "Style", id=f"style{number}")
        colour = COLOURS.get(name, PLAIN)
        SubElement(SubElement(style, "LineStyle"), "color").text = f"ff{colour}"
        SubElement(SubElement(style, "PolyStyle"), "color").text = f"40{colour}"
    for number, (name, features) in enumerate(layers.items()):
        folder = SubElement(document, "Folder")
        SubElement(folder, "name").text = name
        for shape, about in features:
            mark = SubElement(folder, "Placemark")
            words = [f"run {value}" if key == "run" else value for key, value in about.items()]
            SubElement(mark, "name").text = ", ".join(word for word in words if isinstance(word, str)) or name
            SubElement(mark, "styleUrl").text = f"#style{number}"
            data = SubElement(mark, "ExtendedData")
            for key, value in about.items():
                SubElement(SubElement(data, "Data", name=key), "value").text = "" if value is None else str(value)
            parts = shapely.get_parts(shape)
            holder = SubElement(mark, "MultiGeometry") if len(parts) > 1 else mark
            for part in parts:
                _kml_geometry(holder, part)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _kml_geometry(parent: Element, shape: shapely.Geometry) -> None:
    element = SubElement(parent, shape.geom_type)
    if shape.geom_type == "Polygon":
        for k, ring in enumerate(shapely.get_rings(shape)):
            _kml_geometry(SubElement(element, "innerBoundaryIs" if k else "outerBoundaryIs"), ring)
    else:
        SubElement(element, "coordinates").text = " ".join(f"{x:.7f},{y:.7f}" for x, y in shape.coords)
