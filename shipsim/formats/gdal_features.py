"""The features of a Shapefile, a GeoPackage or a DXF drawing, read with GDAL."""

import mmap
import re
import struct
import warnings
from pathlib import Path

import shapely

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.drawing import Drawing, Feature, listed, same
from shipsim.formats.route_crs import sidecar

MOST_FEATURES = 200_000
LIMIT_BYTES = 500_000_000
# GDAL goes by content, so a file must begin as its name says, or it could point at another source.
SIGNATURES = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".dxf": rb"AutoCAD Binary DXF|(\xef\xbb\xbf)?\s*(0|999)\s",
}


def read_with_gdal(path: Path, layer: str | None) -> Drawing:
    _check_whole(path)
    is_dxf = path.suffix.lower() == ".dxf"
    pyogrio = require("pyogrio", "gis", f"Reading {path.name}")
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": "0.25"})  # degrees, so that arcs keep their radii
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        name = None
        if not is_dxf:
            layers = [str(each) for each, kind in pyogrio.list_layers(path) if kind]
            found = [each for each in layers if layer is None or same(each, layer)]
            if len(found) != 1:
                raise InputError(f"{path}: set layer to one of {listed(layers, layer)}.")
            name = found[0]
        meta, _, shapes, columns = pyogrio.raw.read(path, layer=name, force_2d=True, max_features=MOST_FEATURES + 1)
    if len(shapes) > MOST_FEATURES:
        raise InputError(f"{path}: it has over {MOST_FEATURES:,} features; export the channel alone.")
    features = []
    for row, geometry in enumerate(shapely.from_wkb(shapes, on_invalid="ignore")):
        attributes = {str(field): column[row] for field, column in zip(meta["fields"], columns, strict=True)}
        features.append(Feature(geometry, attributes, name or str(attributes.get("Layer", ""))))
    return _model_space(features, path) if is_dxf else Drawing(features, meta["crs"])


def _check_whole(path: Path) -> None:
    suffix = path.suffix.lower()
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(100)
        file.seek(max(size - 1000, 0))
        tail = file.read()
    if not re.match(SIGNATURES[suffix], head):
        raise InputError(f"{path}: this is not a {suffix} file, whatever its name says; export it again.")
    if size > LIMIT_BYTES:
        raise InputError(f"{path}: it is over the limit of {LIMIT_BYTES / 1e6:.0f} MB; export the channel alone.")
    if (suffix == ".shp" and 2 * int.from_bytes(head[24:28]) > size) or (suffix == ".dxf" and b"EOF" not in tail):
        raise InputError(f"{path}: the file is cut short; copy it again.")
    table = sidecar(path, ".dbf")
    if suffix == ".shp" and table:
        with table.open("rb") as file:
            rows, header_size, row_size = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\xff"))
        if header_size + rows * row_size > table.stat().st_size:
            raise InputError(f"{table}: the file is cut short; copy it again.")


def _model_space(features: list[Feature], path: Path) -> Drawing:
    """A sheet's frame and title block are in paper space, whose coordinates are not the site's."""
    kept = [each for each in features if each.attributes.get("PaperSpace") != 1]
    crs, notes = _geographic_location(path)
    if len(kept) < len(features):
        notes.append(f"What is drawn in paper space ({len(features) - len(kept)}) was left out.")
    return Drawing(kept, crs, notes=notes)


def _geographic_location(path: Path) -> tuple[str | None, list[str]]:
    """The CRS in AutoCAD's GEODATA object, if the drawing's coordinates are that CRS's own."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content.find(b"ACAD_GEOGRAPHICDATA") < 0:
            return None, []
    ezdxf = require("ezdxf", "gis", f"Reading the geographic location of {path.name}")
    try:
        location = ezdxf.readfile(path).modelspace().get_geodata()
        if location is None:
            return None, []
        code = location.get_crs()[0]
        terms = location.dxf
        if terms.design_point.vec2.isclose(terms.reference_point.vec2, abs_tol=0.01):
            return f"EPSG:{code}", []
    except (ezdxf.DXFError, SyntaxError):
        pass
    return None, ["Its geographic location is not used, since its coordinates are not those of an EPSG grid."]


def drawing_unit(path: Path) -> int:
    """A DXF file's $INSUNITS: 0 is not stated, 2 is feet and 6 is metres."""
    with path.open("rb") as file:
        match = re.search(rb"\$INSUNITS(?:\s+70\s+(\d+)|\x00F\x00(.))", file.read(200_000), re.DOTALL)
    if match is None:
        return 0
    return int(match[1]) if match[1] else match[2][0]
