"""Points, lines and polygons with their attributes, from GIS, CAD and GPS files."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry import shape

from shipsim.errors import InputError
from shipsim.formats.drawing import LONLAT, Drawing, Feature, chosen
from shipsim.formats.gdal_features import SIGNATURES, read_with_gdal
from shipsim.formats.landxml import read_landxml
from shipsim.formats.markup import LIMIT_BYTES, read_documents
from shipsim.formats.route_crs import crs_beside, is_undefined, local_unit
from shipsim.formats.text import read_text

LANDXML = (".xml", ".landxml")
SUFFIXES = (".geojson", ".json", ".kml", ".kmz", ".gpx", *LANDXML, *SIGNATURES)


def read_features(path: Path, layer: str | None, where: Mapping[str, Any], unit: float | None = None) -> Drawing:
    """The features of a layer that have the wanted attributes. `unit`, in metres, replaces any that the file states."""
    try:
        drawing = _read(path, layer, where, unit)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path}: it is damaged or cut short ({str(error)[:200]}); export it again.") from None
    wanted = chosen(drawing.features, path, layer, where)
    drawing.features = [each for each in wanted if each.geometry is not None and not each.geometry.is_empty]
    if len(drawing.features) < len(wanted):
        drawing.notes.append(f"Features without a usable shape ({len(wanted) - len(drawing.features)}) were left out.")
    if not np.isfinite(shapely.get_coordinates([each.geometry for each in drawing.features])).all():
        raise InputError(f"{path}: a coordinate is not a finite number.")
    if drawing.crs is None or is_undefined(drawing.crs):
        drawing.crs = crs_beside(path) or drawing.crs
    if drawing.crs is not None and is_undefined(drawing.crs):
        drawing = replace(drawing, crs=None, unit=drawing.unit or local_unit(drawing.crs))
    return replace(drawing, unit=unit or drawing.unit)


def _read(path: Path, layer: str | None, where: Mapping[str, Any], unit: float | None) -> Drawing:
    suffix = path.suffix.lower()
    if suffix in SIGNATURES:
        return read_with_gdal(path, layer)
    if suffix in LANDXML:
        return read_landxml(path, layer, where, unit)
    if suffix == ".gpx":
        return Drawing([each for root in read_documents(path, ".gpx").values() for each in _gpx(root)], LONLAT)
    if suffix in (".kml", ".kmz"):
        return _kml_documents(read_documents(path, ".kml"))
    return _geojson(path)


def _geojson(path: Path) -> Drawing:
    data = json.loads(read_text(path, LIMIT_BYTES))
    entries = data.get("features", [data if "geometry" in data else {"geometry": data}])
    features = [
        Feature(
            _json_shape(entry.get("geometry")),
            dict(entry.get("properties") or entry.get("attributes") or {}),
            str(data.get("name", "")),
        )
        for entry in entries
    ]
    holders = [data, *entries, *(entry["geometry"] for entry in entries if entry.get("geometry"))]
    stated = {_json_crs(each, path) for each in holders} - {None}
    if len(stated) > 1:
        raise InputError(f"{path}: its features are in {len(stated)} coordinate systems; export them in one.")
    if stated:
        return Drawing(features, stated.pop())
    # The standard says degrees, but GIS programs also write grid coordinates and leave the CRS out.
    degrees = (np.abs(shapely.get_coordinates([each.geometry for each in features])) <= 360).all()
    return Drawing(features, LONLAT if degrees else None)


def _json_shape(geometry: dict[str, Any] | None) -> Any:
    """Of GeoJSON, or of the JSON that ArcGIS writes."""
    if not geometry:
        return None
    if "paths" in geometry:
        return shapely.MultiLineString([[point[:2] for point in line] for line in geometry["paths"]])
    if "rings" in geometry:
        return shapely.build_area(
            shapely.MultiLineString([[point[:2] for point in ring] for ring in geometry["rings"]])
        )
    if "x" in geometry:
        return shapely.Point(geometry["x"], geometry["y"])
    return shape(geometry)


def _json_crs(holder: dict[str, Any], path: Path) -> str | None:
    member = holder.get("crs") or holder.get("spatialReference")
    if not member:
        return None
    terms = {"name": member} if isinstance(member, str | int) else member.get("properties") or member
    keys = ("name", "latestWkid", "wkid", "code", "wkt", "urn", "href")
    name = next((str(terms[key]) for key in keys if terms.get(key)), None)
    if name is None:
        raise InputError(f'{path}: its crs member names no system; remove it, and set crs, such as "EPSG:32631".')
    if name.isdecimal():
        return f"{'ESRI' if int(name) > 32767 else 'EPSG'}:{name}"
    link = re.search(r"/epsg/(?:0/)?(\d{4,5})\b", name, re.IGNORECASE)
    if link:
        return f"EPSG:{link[1]}"
    return LONLAT if name.endswith("CRS84") else name


def _name(node: Element) -> str:
    return (node.findtext("name") or "").strip()


def _line(points: list[Any]) -> Any:
    return shapely.LineString(points) if len(points) > 1 else None


def _gpx(root: Element) -> Iterator[Feature]:
    def position(node: Element) -> tuple[float, float]:
        return float(node.attrib["lon"]), float(node.attrib["lat"])

    for layer, tag in (("routes", "rte"), ("tracks", "trk")):
        for line in root.findall(tag):
            points = list(line.iter(f"{tag}pt"))
            geometry = _line([position(point) for point in points])
            yield Feature(geometry, {"name": _name(line)}, layer, tuple(map(_name, points)))
    for point in root.findall("wpt"):
        yield Feature(shapely.Point(position(point)), {"name": _name(point)}, "waypoints")


def _kml_documents(roots: dict[str, Element]) -> Drawing:
    features = [each for name, root in roots.items() for each in _kml(root, PurePosixPath(name).stem)]
    links = sum(len(root.findall(".//networklink")) for root in roots.values())
    return Drawing(features, LONLAT, notes=[f"Its links to other files ({links}) are not followed."] if links else [])


def _kml(node: Element, folder: str) -> Iterator[Feature]:
    if node.tag != "placemark":
        for child in node:
            yield from _kml(child, _name(node) or folder)
        return
    attributes: dict[str, Any] = {"name": _name(node)}
    attributes |= {each.get("name", ""): each.text for each in node.iter("simpledata")}
    attributes |= {each.get("name", ""): each.findtext("value") for each in node.iter("data")}
    for geometry in _kml_shapes(node):
        yield Feature(geometry, attributes, folder)


def _kml_shapes(node: Element) -> Iterator[Any]:
    def points(part: Element) -> list[list[float]]:
        text = re.sub(r"\s*,\s*", ",", part.findtext(".//coordinates") or "")
        return [[float(value) for value in entry.split(",")[:2]] for entry in text.split()]

    if node.tag == "point":
        yield shapely.Point(points(node)[0])
    elif node.tag == "linestring":
        yield _line(points(node))
    elif node.tag == "linearring":
        yield shapely.LineString(shapely.LinearRing(points(node)))
    elif node.tag == "track":
        yield _line([[float(value) for value in (each.text or "").split()[:2]] for each in node.iter("coord")])
    elif node.tag == "polygon":
        holes = [points(ring) for ring in node.findall("innerboundaryis/linearring")]
        yield shapely.Polygon(points(node.findall("outerboundaryis")[0]), holes)
    else:
        for child in node:
            yield from _kml_shapes(child)
