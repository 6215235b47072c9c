"""The CRS that the notes above a survey state: as WKT, a PROJ string, EPSG codes, a name, or a datum and a zone."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from shipsim.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

# EPSG's name for each datum, and how people write it.
_DATUMS = {
    "WGS 84": r"WGS\W?(19)?84",
    "NAD83": r"NAD\W?(19)?83",
    "NAD27": r"NAD\W?(19)?27",
    "ETRS89": r"ETRS\W?(19)?89",
    "ED50": r"ED\W?(19)?50|European Datum\W?(19)?50",
    "OSGB36": r"OSGB\W?(19)?36",
    "AGD66": r"AGD\W?66",
    "SAD69": r"SAD\W?69",
}
_FAR_FROM_WGS84 = ("NAD27", "ED50", "AGD66", "SAD69")
_LABEL = (
    r"\b(?:crs|srs|projection|(?:coordinate|reference)(?: reference)? system)(?: name)?\s*[:=]+\s*([^\n\t;]{4,100})"
)


def crs_in_notes(notes: list[str], path: Path, in_degrees: bool) -> str | None:
    """None if they state none. `in_degrees` says that the positions are longitudes and latitudes."""
    text = "\n".join(line.lstrip("#%!/ ").rstrip(',;\t" ') for line in notes)
    whole = re.search(r"\b(?:PROJC|GEOGC|COMPD_C|COMPOUNDC)R?S\[.*\]", text, re.DOTALL)
    whole = whole or re.search(r"\+proj=\S+(?: +\+\S+)*", text)
    if whole:
        return whole[0]
    words = text.replace("_", " ")
    return _by_codes(text, path, in_degrees) or _by_name(words) or _by_datum(words, path, in_degrees)


def _known(name: str) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(name)
    except CRSError:
        return None


def _by_codes(text: str, path: Path, in_degrees: bool) -> str | None:
    stated = re.findall(r"EPSG(?:[ _]code)?[\W_]{0,4}(\d{4,5})(?:\+(\d{4,5}))?\b", text, re.IGNORECASE)
    systems = {code: _known(f"EPSG:{code}") for pair in stated[:20] for code in pair if code}
    vertical = [code for code, crs in systems.items() if crs and crs.is_vertical and not crs.is_compound]
    level = [code for code in systems if code not in vertical]
    # A grid is often named together with the longitudes and latitudes that it rests on.
    fitting = [code for code, crs in systems.items() if code in level and crs and crs.is_geographic == in_degrees]
    level = fitting or level
    if len(level) > 1 or len(vertical) > 1:
        raise InputError(f"{path}: its heading names EPSG {' and '.join([*systems][:4])}; set crs.")
    return "EPSG:" + "+".join(level + vertical) if level else None


def _by_name(text: str) -> str | None:
    """Only a name just as EPSG has it, since PROJ would take any that is similar."""
    for name in re.findall(_LABEL, text, re.IGNORECASE)[:5]:
        crs = _known(name.strip())
        if crs and crs.is_projected and re.sub(r"\W", "", crs.name).lower() == re.sub(r"\W", "", name).lower():
            return str(crs.to_wkt())
    return None


def _by_datum(text: str, path: Path, in_degrees: bool) -> str | None:
    datums = [name for name, spelt in _DATUMS.items() if re.search(rf"\b({spelt})\b", text, re.IGNORECASE)]
    doubtful = [name for name in datums if name in (*_FAR_FROM_WGS84, "OSGB36")]
    if len(datums) > 1 and doubtful:
        raise InputError(f"{path}: its heading names both {datums[0]} and {datums[1]}; set crs.")
    if not datums:
        return None
    if in_degrees:
        return datums[0]
    if datums == ["OSGB36"]:
        return "EPSG:27700"
    zone = re.search(r"\bUTM\b[^\d\n]{0,20}(\d\d?) ?(north|south|[C-X])?\b", text, re.IGNORECASE)
    zone = zone or re.search(r"\bzone\W{0,3}(\d\d?) ?(north|south|[NS])\b", text, re.IGNORECASE)
    in_feet = re.search(r"\b(f(ee|oo)?t|ftus)\b", text, re.IGNORECASE)  # which EPSG's UTM zones are not
    if zone and not in_feet and (zone[2] or datums[0] != "WGS 84"):
        letter = (zone[2] or "N")[0].upper()
        name = f"{datums[0]} / UTM zone {int(zone[1])}{'S' if letter == 'S' or letter < 'N' else 'N'}"
        crs = _known(name)
        if crs and crs.name == name:
            return str(crs.to_wkt())
    if doubtful:
        raise InputError(f"{path}: its heading says that it is on {doubtful[0]}, but not in which grid; set crs.")
    return None
