"""Layers as Shapefiles, which hold one kind of geometry each, and short names and texts."""

import glob
import os
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from shipsim.report.export.features import Shape
from shipsim.report.export.gis import Layers, write_layer

LONGEST_NAME = 10
LONGEST_TEXT = 254  # bytes
SHORT_NAMES = {"starboard_m": "stbd_m", "available_m": "avail_m"}
# The last four are indexes and a CRS that GIS programs add, and that would be wrong for a new file of the same name.
SUFFIXES = (".dbf", ".shx", ".prj", ".cpg", ".shp", ".qix", ".sbn", ".sbx", ".qpj")
_KINDS = ("points", "lines", "areas")  # by dimension


@dataclass
class Plan:
    stem: str
    files: dict[str, list[Shape]] = field(default_factory=dict)  # by name, without a suffix
    notes: list[str] = field(default_factory=list)

    @property
    def file_names(self) -> list[str]:
        return [name + suffix for name in self.files for suffix in SUFFIXES]

    def leftovers(self, folder: Path) -> list[str]:
        """A note on files that look like this export's, such as the groundings of an earlier study."""
        others = sorted(
            each.name for each in folder.glob(f"{glob.escape(self.stem)}_*.shp") if each.stem not in self.files
        )
        return [f"Not from this export: {', '.join(others)}."] if others else []


def plan_shapefiles(stem: str, layers: Layers) -> Plan:
    plan = Plan(stem)
    fields = _short_names([key for features in layers.values() for _, about in features for key in about])
    for layer, features in layers.items():
        by_kind: dict[str, list[Shape]] = {}
        for shape, about in features:
            attributes = {fields[key]: _storable(value) for key, value in about.items()}
            for part in shapely.get_parts(shape) if shape.geom_type == "GeometryCollection" else [shape]:
                by_kind.setdefault(_KINDS[shapely.get_dimensions(part)], []).append((part, attributes))
        for kind, alike in by_kind.items():
            plan.files[f"{stem}_{layer}_{kind}" if len(by_kind) > 1 else f"{stem}_{layer}"] = alike
    renamed = [f"{long} is {short}" for long, short in fields.items() if long != short]
    if renamed:
        plan.notes.append(f"A Shapefile's field names have {LONGEST_NAME} letters at most, so {', '.join(renamed)}.")
    values = (value for features in layers.values() for _, about in features for value in about.values())
    if any(isinstance(value, str) and _storable(value) != value for value in values):
        plan.notes.append(f"Texts were cut to a Shapefile's {LONGEST_TEXT} bytes; gpkg keeps them whole.")
    return plan


def _short_names(keys: list[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for key in dict.fromkeys(keys):
        name = re.sub(r"\W", "_", SHORT_NAMES.get(key, key), flags=re.ASCII)[:LONGEST_NAME]
        names[key] = f"{name[:-3]}_{len(names)}" if name in names.values() else name
    return names


def _storable(value: Any) -> Any:
    return value.encode()[:LONGEST_TEXT].decode(errors="ignore") if isinstance(value, str) else value


def write_shapefiles(folder: Path, plan: Plan, crs: str | None) -> list[Path]:
    """Nothing in `folder` is replaced until every file has been written. Returns the .shp files."""
    with tempfile.TemporaryDirectory(prefix=".shapefiles.", suffix=".part", dir=folder) as scratch:
        written = [Path(scratch, f"{number}.shp") for number in range(len(plan.files))]
        for path, features in zip(written, plan.files.values(), strict=True):
            write_layer(path, features, crs, driver="ESRI Shapefile", encoding="UTF-8")
        # Without its .shp, a set that is interrupted while being moved cannot be opened half old and half new.
        for name in plan.files:
            (folder / f"{name}.shp").unlink(missing_ok=True)
        for path, name in zip(written, plan.files, strict=True):
            for suffix in SUFFIXES:
                if path.with_suffix(suffix).exists():
                    os.replace(path.with_suffix(suffix), folder / f"{name}{suffix}")
                else:
                    (folder / f"{name}{suffix}").unlink(missing_ok=True)
    return [folder / f"{name}.shp" for name in plan.files]
