"""The CRS of a route or an outline, where a file states it in words or in a .prj file beside it."""

import re
from pathlib import Path

from shipsim.errors import InputError
from shipsim.formats.side_cars import side_car_of

# By the pattern that people write: EPSG's name for the datum, and its code for degrees on it.
_DATUMS = {
    r"WGS[ _-]?(19)?84": ("WGS 84", 4326),
    r"WGS[ _-]?(19)?72": ("WGS 72", 4322),
    r"ETRS[ _-]?(19)?89": ("ETRS89", 4258),
    r"ED[ _-]?(19)?50|European Datum (of )?1950": ("ED50", 4230),
    r"NAD[ _-]?(19)?27": ("NAD27", 4267),
    r"NAD[ _-]?(19)?83": ("NAD83", 4269),
    r"OSGB[ _-]?(19)?36": ("OSGB36", 4277),
    r"GDA[ _-]?(19)?94": ("GDA94", 4283),
    r"GDA[ _-]?2020": ("GDA2020", 7844),
    r"Tokyo datum|datum\W+Tokyo": ("Tokyo", 4301),
}
_CODE = re.compile(r"(?:EPSG|SRID)(?:[ _]?code)?(?:/0/|:[\d.]*:|[\W_]{0,3})(\d{4,6})(?!\d)", re.IGNORECASE)
_UTM = re.compile(r"UTM[\W_]*(?:zone)?[\W_]*(\d\d?) ?(N|S)(?:orth|outh)?(?![a-z])", re.IGNORECASE)


def sidecar(path: Path, suffix: str) -> Path | None:
    options = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((each for each in options if each.is_file()), None)


def crs_beside(path: Path) -> str | None:
    """A .prj file that cannot be understood gives its own name, which is refused unless crs replaces it."""
    beside = side_car_of(path, needs_crs=False)
    return beside.crs or beside.name or None


def crs_named(name: str) -> str | None:
    """The CRS of exactly this name. PROJ alone would also take one whose name is merely like it."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        return None
    if re.sub(r"\W", "", crs.name).lower() != re.sub(r"\W", "", name).lower():
        return None
    authority = crs.to_authority()
    return ":".join(authority) if authority else crs.to_wkt()


def crs_in_words(text: str, degrees: bool, path: Path) -> str | None:
    """From titles and headings: an EPSG code, a datum for degrees, or a datum and a UTM zone for a grid."""
    found = {f"EPSG:{code}" for code in _CODE.findall(text) if suits(f"EPSG:{code}", degrees)}
    datums = [
        datum for pattern, datum in _DATUMS.items() if re.search(rf"(?<![a-z])({pattern})(?!\d)", text, re.IGNORECASE)
    ]
    if not found and degrees:
        found = {f"EPSG:{code}" for _, code in datums}
    elif not found:
        zones = [f"{int(number)}{side.upper()}" for number, side in _UTM.findall(text)]
        named = (crs_named(f"{datum} / UTM zone {zone}") for datum, _ in datums for zone in zones)
        found = {crs for crs in named if crs}
    if len(found) > 1:
        raise InputError(f"{path}: it speaks of {' and '.join(sorted(found))}; set crs to that of its positions.")
    return next(iter(found), None)


def suits(name: str, degrees: bool) -> bool:
    """A title may also give the code of a vertical datum, or of other columns."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        return True  # to be refused by name
    return bool(crs.is_geographic if degrees else crs.is_projected)


def is_undefined(crs: str) -> bool:
    """Whether it only stands in for a CRS, as a GeoPackage's systems 0 and -1 and a CAD program's local one do."""
    return bool(re.match(r'\s*(LOCAL_CS|ENGCRS|\w+\["(GCS_)?Undefined)', crs, re.IGNORECASE))


def local_unit(crs: str) -> float | None:
    """In metres, of a local system."""
    found = re.match(r'\s*(?:LOCAL_CS|ENGCRS)\["(?!Undefined).*?UNIT\["[^"]*", *(\d+\.?\d*)', crs, re.DOTALL)
    return float(found[1]) if found else None
