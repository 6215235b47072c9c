"""The coordinate system that a NetCDF file states, in whichever of the usual ways."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from shipsim.formats.netcdf import attribute

# Names of attributes, with the most exact statement first.
_STATEMENTS = (
    r"(crs_|ogc_|esri_)?wkt2?(_string)?|spatial_ref|esri_pe_string",
    r"(crs_)?epsg(_?code)?|srid",
    r"proj_?4?_?(str(ing)?|text|params|def)?|coordinateprojection",
    r"crs|srs|projection|(horizontal_)?coordinate_(reference_)?system|horizontal_crs",
)


def parse_crs(text: str) -> Any:
    from pyproj import CRS

    return CRS.from_user_input(text)


def is_rotated(crs: str | None) -> bool:
    """Whether it is longitude and latitude about another pole."""
    return bool(crs and parse_crs(crs).is_geographic and parse_crs(crs).is_derived)


def stated_crs(dataset: Any, variable: Any, x: Any, metres: float = 1.0) -> str | None:
    """The system of `variable` where it is placed by `x`, whose unit is so many metres."""
    from pyproj.exceptions import CRSError

    for owner in [*grid_mappings(dataset, variable, x.name), variable, x, dataset]:
        for text in _statements(owner, metres):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", FutureWarning)  # about "init=", which FVCOM writes
                    crs = parse_crs(text)
            except CRSError:
                continue
            if crs.is_geographic or crs.is_projected:
                return crs.to_wkt() if "init=" in text else text
    return None


def grid_mappings(dataset: Any, variable: Any, coordinate: str = "") -> list[Any]:
    names = dataset.variables
    written = attribute(variable, "grid_mapping")
    # CF's long form gives each pair of coordinates a mapping: "osgb: x y wgs84: lat lon".
    long_form = re.findall(r"(\S+):((?:\s*[^\s:]+(?=\s|$))*)", written)
    fitting = [name for name, coordinates in long_form if coordinate in coordinates.split()]
    named = [names[name] for name in fitting or written.replace(":", " ").split()[:1] if name in names]
    unnamed = [each for each in names.values() if each.size <= 1 and _is_mapping(each)]
    return named or (unnamed if len(unnamed) == 1 else [])


def _is_mapping(variable: Any) -> bool:
    pattern = "|".join(["grid_mapping_name", *_STATEMENTS[:3]])
    return any(re.fullmatch(pattern, key.lower()) for key in variable.ncattrs())


def _statements(owner: Any, metres: float) -> Iterator[str]:
    rotated = attribute(owner, "grid_mapping_name") == "rotated_latitude_longitude"
    if rotated:  # its PROJ string is often in radians
        yield from _from_parameters(owner, metres)
    for pattern in _STATEMENTS:
        for key in owner.ncattrs():
            if re.fullmatch(pattern, key.lower()):
                yield from _spellings(attribute(owner, key))
    yield from _spellings(attribute(owner, "grid_mapping"), codes_only=True)
    yield from _from_parameters(owner, metres)


def _spellings(text: str, codes_only: bool = False) -> Iterator[str]:
    """PROJ matches a bare word loosely to some system's name, so only definitions and codes are passed on."""
    code = re.fullmatch(r"(?:.*epsg\W*(?:0/)?)?([1-9]\d{3,5})(?:\.0)?\)?", text, re.IGNORECASE)
    if re.fullmatch(r"epsg:\d+\+\d+|(esri|ogc|ignf):\w+", text, re.IGNORECASE):
        yield text
    elif code:
        yield f"EPSG:{code[1]}"
    elif not codes_only and re.search(r"\w\[|proj=|init=|^\{| / ", text):  # or a name, as "WGS 84 / UTM zone 31N"
        yield text


def _from_parameters(owner: Any, metres: float) -> Iterator[str]:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if not attribute(owner, "grid_mapping_name"):
        return
    given = {key: owner.getncattr(key) for key in owner.ncattrs() if key not in ("crs_wkt", "spatial_ref")}
    try:
        for key in {"false_easting", "false_northing"} & set(given):  # in the unit of the coordinates
            given[key] = float(given[key]) * metres
        yield CRS.from_cf(given).to_wkt()
    except (CRSError, KeyError, ValueError, TypeError):
        return
