"""What the small files beside a survey say of it: a .prj, in WKT or Esri's older form, and an .aux.xml."""

import html
import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.text import read_text
from shipsim.formats.unit_words import metres_in

MOST_BYTES = 10_000_000


@dataclass(frozen=True)
class SideCar:
    name: str = ""
    crs: str | None = None
    unit: str | None = None  # of the depths


def side_car_of(path: Path, needs_crs: bool = True) -> SideCar:
    """Without `needs_crs`, a system that cannot be read is passed over."""
    unpacked = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    for stem in (unpacked.stem, unpacked.name):
        for beside in (path.with_name(stem + suffix) for suffix in (".prj", ".PRJ", ".Prj")):
            text = read_text(beside, MOST_BYTES).strip() if beside.is_file() else ""
            if re.match(r"projection\s", text, re.IGNORECASE):
                return SideCar(beside.name, _older_esri_crs(beside, text, needs_crs), _older_esri_unit(text))
            if text:
                return SideCar(beside.name, text)
    for beside in (path.with_name(path.name + suffix) for suffix in (".aux.xml", ".AUX.XML")):
        text = read_text(beside, MOST_BYTES) if beside.is_file() else ""
        stated = re.search(r"<(?:SRS|WKT)\b[^<>]*>([^<]+)<", text)
        if stated:
            return SideCar(beside.name, html.unescape(stated[1]).strip())
    return SideCar()


def _older_esri_unit(text: str) -> str | None:
    """Zunits is a word, NO, or the number of units in a metre."""
    stated = re.search(r"^\s*zunits[ \t]+(\S+)", text, re.IGNORECASE | re.MULTILINE)
    if not stated or stated[1].upper() == "NO":
        return None
    if re.fullmatch(r"\d+\.?\d*", stated[1]):
        for unit in ("m", "dm", "cm", "mm", "ft", "fathom"):
            if math.isclose(float(stated[1]) * (metres_in(unit) or 0), 1, rel_tol=1e-3):
                return unit
    return stated[1]


def _older_esri_crs(beside: Path, text: str, needs_crs: bool) -> str | None:
    """GDAL reads this form only beside a grid, so it is given a grid of one cell."""
    rasterio = require("rasterio", "gis", f"Reading {beside.name}")
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder) / "cell.asc"
        grid.write_text("ncols 1\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 2\n0\n", encoding="ascii")
        grid.with_suffix(".prj").write_text(text + "\n", encoding="utf-8")
        with rasterio.open(grid, driver="AAIGrid") as file:
            crs = file.crs
    if crs and (crs.is_projected or crs.is_geographic):
        return str(crs.to_wkt())
    if needs_crs:
        raise InputError(f'{beside}: its system is not known; set crs to a code such as "EPSG:32619".')
    return None
