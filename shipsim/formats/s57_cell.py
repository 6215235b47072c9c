"""One S-57 cell with its updates applied, as features by object class (IHO S-57 edition 3.1)."""

import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.unit_words import FATHOM, FOOT
from shipsim.formats.vertical_datum import CHART_DATUM, IHO_DATUMS

LARGEST_FILE = 50_000_000  # bytes; the ENC specification allows 5 MB
LEADER = 24  # bytes that open each ISO 8211 record
DEPTH_UNITS = {1: ("metres", 1.0), 3: ("feet", FOOT), 5: ("fathoms", FATHOM)}

Feature = tuple[shapely.Geometry, dict[str, Any]]


@dataclass(eq=False)
class Cell:
    name: str
    scale: int  # 12000 for 1:12,000
    issued: str  # as YYYYMMDD
    metres: float  # in one unit of depth
    datum: str  # of soundings
    local_datums: list[tuple[shapely.Geometry, str]]  # the areas that have another
    note: str
    features: dict[str, list[Feature]]

    @property
    def datums(self) -> list[str]:
        return [self.datum, *(datum for _, datum in self.local_datums)]

    def of(self, *classes: str, dimension: int | None = None) -> list[Feature]:
        found = [feature for name in classes for feature in self.features.get(name, [])]
        return [each for each in found if dimension is None or shapely.get_dimensions(each[0]) == dimension]


def number(attributes: dict[str, Any], key: str) -> float:
    """An attribute's value, or the first of a list; NaN where it is absent or unknown."""
    try:
        return float(np.ravel(attributes.get(key, np.nan))[0])
    except (TypeError, ValueError, IndexError):
        return np.nan


def updates_of(base: Path) -> dict[int, Path]:
    """Update files by number: beside the cell, or in numbered folders beside its own."""
    places = list(base.parent.iterdir())
    if base.parent.name.isdecimal():
        places += base.parent.parent.glob("[0-9]*/*")
    mine = [path for path in places if path.stem.lower() == base.stem.lower() and len(path.suffix) == 4]
    return {int(path.suffix[1:]): path for path in mine if path.suffix[1:].isdecimal() and path.suffix != ".000"}


def read_cell(base: Path, classes: frozenset[str]) -> Cell:
    pyogrio = require("pyogrio", "gis", "Reading an S-57 chart")
    # GDAL counts updates from 1 and stops quietly at a gap, so it is given a checked and renumbered copy.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        copy = Path(folder) / "CELL.000"
        copy.write_bytes(_whole(base))
        misfit = ""
        try:
            first = _layer(pyogrio, copy, "DSID")[0][1]
            held = int(first["DSID_UPDN"] or 0)
            updates = {n: path for n, path in updates_of(base).items() if n > held}
            last = max(updates, default=held)
            for n in range(held + 1, last + 1):
                if n not in updates:
                    raise InputError(
                        f"{base}: update {base.stem}.{n:03d} is missing, so {updates[last].name} cannot be applied. "
                        "Get the cell again with all its updates."
                    )
                copy.with_suffix(f".{n - held:03d}").write_bytes(_whole(updates[n]))
            if updates:
                misfit = f"{base}: its updates do not fit edition {first['DSID_EDTN']}. Get the cell and them again."
            header = _layer(pyogrio, copy, "DSID")[0][1]
            present = (classes | {"M_SDAT"}).intersection(pyogrio.list_layers(copy)[:, 0])
            features = {name: [f for f in _layer(pyogrio, copy, name) if f[0] is not None] for name in present}
        except (RuntimeError, IndexError, KeyError) as error:
            cause = str(error).replace(str(copy), base.name)
            raise InputError(misfit or f"{base}: not a readable S-57 cell ({cause}).") from None
    if str(header["DSID_EDTN"]) == "0":
        raise InputError(f"{base}: its last update cancels the cell. Use the cell that replaces it.")
    said = [str(each.message) for each in complaints if issubclass(each.category, RuntimeWarning)]
    if int(header["DSID_UPDN"] or 0) != last or any("update" in text.lower() for text in said):
        raise InputError(f"{base}: its updates do not fit edition {first['DSID_EDTN']}. Get the cell and them again.")
    if number(header, "DSPM_HDAT") != 2 or number(header, "DSPM_COUN") != 1:
        raise InputError(f"{base}: its positions are not longitude and latitude on WGS 84, as an ENC's must be.")
    if header["DSPM_DUNI"] not in DEPTH_UNITS:
        raise InputError(f"{base}: depth unit {header['DSPM_DUNI']} is not metres, feet or decimal fathoms.")
    unit, metres = DEPTH_UNITS[header["DSPM_DUNI"]]
    datum = _datum_name(number(header, "DSPM_SDAT"))
    local_datums = [(shape, _datum_name(number(about, "VERDAT"))) for shape, about in features.get("M_SDAT", [])]
    others = dict.fromkeys(name for _, name in local_datums if name != datum)
    in_parts = f", and in parts below {' or '.join(others)}" if others else ""
    scale = int(header["DSPM_CSCL"])
    issued = str(header["DSID_ISDT"])
    note = (
        f"{base.name}: S-57 chart at 1:{scale:,}, edition {header['DSID_EDTN']}, "
        f"{f'corrected to update {last}' if last else 'no updates'}, issued {issued[:4]}-{issued[4:6]}-{issued[6:]}; "
        f"WGS 84; depths in {unit} below {datum}{in_parts}."
    )
    if said:
        note += f" Some features may be incomplete: {said[0]}"
    return Cell(base.name, scale, issued, metres, datum, local_datums, note, features)


def _datum_name(code: float) -> str:
    if not code > 0:  # not stated
        return CHART_DATUM
    return IHO_DATUMS.get(int(code), f"S-57 sounding datum {code:g}")


def _layer(pyogrio: Any, path: Path, name: str) -> list[Feature]:
    about, _, shapes, columns = pyogrio.raw.read(path, layer=name)
    rows = [dict(zip(about["fields"], row, strict=True)) for row in zip(*columns, strict=True)]
    geometries = [None] * len(rows) if shapes is None else shapely.make_valid(shapely.from_wkb(shapes, "fix"))
    return list(zip(geometries, rows, strict=True))


def _whole(path: Path) -> bytes:
    """The file, refused unless it is ISO 8211 records from end to end. GDAL would read part of a truncated one."""
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"{path}: over {LARGEST_FILE // 10**6} MB, which is too large for an S-57 cell.")
    data = path.read_bytes()
    at = 0
    records = 0
    if not data[:5].isdigit() or data[6:7] != b"L":
        raise InputError(f"{path}: not an S-57 file. An encrypted (S-63) cell cannot be read.")
    try:
        while at < len(data):
            length = int(data[at : at + 5])
            if not length:  # too long for five digits: the directory's last entry says where the record ends
                fields = int(data[at + 12 : at + 17])
                size = int(chr(data[at + 20]))
                place = int(chr(data[at + 21]))
                entry = data[at + fields - 1 - size - place : at + fields - 1]
                length = fields + int(entry[:size]) + int(entry[size:])
            if length < LEADER:
                break
            at += length
            records += 1
    except (ValueError, IndexError):
        pass
    if at != len(data) or records < 2:
        raise InputError(f"{path}: the file is truncated or damaged. Get it again.")
    return data
