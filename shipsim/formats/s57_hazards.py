"""What stands on the bottom in an S-57 cell, and the least depth over it (S-57 appendix A)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import shapely

from shipsim.formats.s57_cell import Cell, number

DRY = -20.0  # m: the depth given to land, which no tide covers
HAZARD_RADIUS = 15.0  # m around a rock, wreck, obstruction or shoal sounding charted as a point or line
STRUCTURE_RADIUS = 2.0  # m around a pile, wall or islet too thin to chart as an area
OVER_HARMLESS_WRECK = 20.0  # m assumed over an unsounded wreck that the chart calls not dangerous

BEACONS = ("BCNLAT", "BCNCAR", "BCNISD", "BCNSAW", "BCNSPP")
SOLID = {"LNDARE": "land", "PONTON": "pontoon", "HULKES": "hulk", "FLODOC": "floating dock"}
BUILT = {
    "SLCONS": "pier or wall",
    "PYLONS": "pylon",
    "MORFAC": "dolphin or mooring post",
    "CAUSWY": "causeway",
    "DAMCON": "dam",
    "DYKCON": "dyke",
    "GATCON": "gate",
    "GRIDRN": "gridiron",
    "OFSPLF": "platform",
    "PILPNT": "pile",
    "OILBAR": "oil barrier",
    **dict.fromkeys(BEACONS, "beacon"),
}
USUALLY_ASHORE = {"LNDMRK": "tower or mast", "BUISGL": "building", "FORSTC": "fort", "SILTNK": "tank"}
DANGERS = {
    "OBSTRN": "obstruction",
    "WRECKS": "wreck",
    "UWTROC": "rock",
    "MARCUL": "marine farm",
    "FSHFAC": "fishing gear",
}
LAID = {"PIPSOL": "pipeline", "CBLSUB": "cable"}
HAZARD_CLASSES = frozenset({*SOLID, *BUILT, *USUALLY_ASHORE, *DANGERS, *LAID})

# Values of WATLEV.
PARTLY_SUBMERGED = 1
ALWAYS_DRY = 2
SUBMERGED = 3
AWASH = 5
AFLOAT = (6, 7)  # values of CATMOR: a mooring cable or buoy
NO_SHOALER = (1, 3)  # values of EXPSOU: within the range of its depth area, or deeper
NOT_DANGEROUS = 1  # CATWRK
FOUL_GROUND = 7  # CATOBS: safe to sail over, though not to anchor in


@dataclass(frozen=True, eq=False)
class Hazard:
    name: str
    shape: shapely.Geometry  # as charted
    radius: float  # m by which a point or line is widened
    depth: float  # m; NaN for the shoal limit of the depth area around it
    is_guessed: bool = False  # the chart gives no depth, so this is the worst that it allows


def hazards_of(cell: Cell) -> Iterator[Hazard]:
    for code, name in SOLID.items():
        for shape, _ in cell.of(code):
            yield Hazard(name, shape, STRUCTURE_RADIUS, DRY)
    for code, name in BUILT.items():
        for shape, about in cell.of(code):
            if number(about, "CATMOR") not in AFLOAT:
                yield _structure(name, shape, about, cell.metres)
    land = shapely.STRtree([shape for shape, _ in cell.of("LNDARE", dimension=2)])
    for code, name in USUALLY_ASHORE.items():
        for shape, _ in cell.of(code):
            if not len(land.query(shape, "within")):
                yield Hazard(name, shape, STRUCTURE_RADIUS, DRY)
    for code, name in DANGERS.items():
        for shape, about in cell.of(code):
            yield _danger(name, shape, about, cell.metres)
    for code, name in LAID.items():
        for shape, about in cell.of(code):
            depth = number(about, "DRVAL1") * cell.metres
            if math.isfinite(depth):  # otherwise it lies on the bottom or in it
                yield Hazard(name, shape, STRUCTURE_RADIUS, depth)


def _structure(name: str, shape: shapely.Geometry, about: dict[str, Any], metres: float) -> Hazard:
    sill = number(about, "DRVAL1") * metres
    if math.isfinite(sill):
        return Hazard(name, shape, STRUCTURE_RADIUS, sill)
    if number(about, "WATLEV") in (SUBMERGED, AWASH):
        return Hazard(f"submerged {name}", shape, STRUCTURE_RADIUS, 0.0, is_guessed=True)
    return Hazard(name, shape, STRUCTURE_RADIUS, DRY)


def _danger(name: str, shape: shapely.Geometry, about: dict[str, Any], metres: float) -> Hazard:
    sounded = number(about, "VALSOU") * metres
    if math.isfinite(sounded):
        return Hazard(name, shape, HAZARD_RADIUS, sounded)
    level = number(about, "WATLEV")
    if level in (PARTLY_SUBMERGED, ALWAYS_DRY):
        return Hazard(name, shape, HAZARD_RADIUS, DRY)
    if number(about, "CATOBS") == FOUL_GROUND or (level == SUBMERGED and number(about, "EXPSOU") in NO_SHOALER):
        worst = math.nan
    elif number(about, "CATWRK") == NOT_DANGEROUS:
        worst = OVER_HARMLESS_WRECK
    else:
        worst = 0.0 if level in (SUBMERGED, AWASH) else DRY
    return Hazard(name, shape, HAZARD_RADIUS, worst, is_guessed=True)
