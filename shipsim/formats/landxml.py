"""Horizontal alignments from LandXML 1.0 to 2.0. Inside, a point is a complex number, east + i north."""

import cmath
import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.formats.drawing import Drawing, Feature, Layout, chosen
from shipsim.formats.markup import read_documents
from shipsim.formats.route_crs import crs_in_words, crs_named
from shipsim.formats.unit_words import FOOT, LENGTH_UNITS, unit_word

MOST_ELEMENTS = 10_000  # of the alignments that are read
GAP = 0.05  # m between ends that are meant to meet, and off a line that is meant to be straight
WIDEST_ARC = math.radians(120)  # at one corner; the tangents of a half circle never meet
ARC_STEP = math.radians(0.25)
_UNITS = LENGTH_UNITS | {"inch": FOOT / 12, "mile": 5280 * FOOT}
_HOLDERS = ("alignment", "planfeature", "parcel")


class _Piece(NamedTuple):
    """A straight, or an arc with the corner at which its tangents meet."""

    points: np.ndarray  # along it, from its start to its end
    corner: complex | None = None
    radius: float = math.nan
    departure: float | None = None  # of a spiral from the arc that stands for it


def read_landxml(path: Path, layer: str | None, where: Mapping[str, Any], unit: float | None) -> Drawing:
    """Each alignment is a layer. `unit`, in metres, replaces the file's."""
    roots = list(read_documents(path, ".xml").values())
    if len(roots) != 1 or roots[0].tag != "landxml":
        raise InputError(f"{path}: this is not a LandXML file. If it is RTZ, GPX or KML, end its name accordingly.")
    root = roots[0]
    unit = unit or _unit(root, path)
    holders = [each for each in root.iter() if each.tag in _HOLDERS and each.find("coordgeom") is not None]
    if not holders:
        raise InputError(f"{path}: it holds no alignment with a CoordGeom; export the horizontal alignment.")
    # Until it is chosen, a feature holds its element: a fault in another alignment does no harm.
    offered = [Feature(each, each.attrib | {"type": each.tag}, each.get("name", "")) for each in holders]
    wanted = chosen(offered, path, layer, where)
    if sum(len(each.geometry.findall("coordgeom/*")) for each in wanted) > MOST_ELEMENTS:
        raise InputError(f"{path}: it has over {MOST_ELEMENTS:,} lines and curves; choose an alignment with layer.")
    reader = _Reader({each.get("name", ""): each for each in root.iter("cgpoint") if each.get("name")}, unit)
    features = [reader.drawn(each, path) for each in wanted]
    crs, notes = _crs(root, path)
    if any(each.geometry.find("profile") is not None for each in wanted):
        notes.append("Its vertical profile is not taken for a depth.")
    return Drawing(features, crs, unit, [f"Northings come first, in units of {unit:.7g} m.", *notes])


def _unit(root: Element, path: Path) -> float:
    name = next((each.attrib["linearunit"] for each in root.findall("units/*[@linearunit]")), "")
    if unit_word(name) not in _UNITS:
        fault = f'its linearUnit, "{name}", is not known' if name else "it states no linearUnit"
        raise InputError(f'{path}: {fault}; set units = {{ position = "m" }} or "ft".')
    return _UNITS[unit_word(name)]


def _crs(root: Element, path: Path) -> tuple[str | None, list[str]]:
    system = root.find("coordinatesystem")
    if system is None:
        return None, []
    code = system.get("epsgcode", "").strip()
    if code.isdecimal() and int(code):
        return f"EPSG:{code}", []
    if system.get("ogcwktcode", "").strip():
        return system.attrib["ogcwktcode"], []
    names = [system.attrib[key] for key in ("horizontalcoordinatesystemname", "name", "desc") if system.get(key)]
    words = " ".join([code, *names, system.get("horizontaldatum", "")])
    crs = crs_in_words(words, False, path) or next(filter(None, map(crs_named, names)), None)
    if crs is None and names:
        return None, [f'Its coordinate system, "{names[0][:80]}", has no EPSG code; set crs to place it.']
    return crs, []


class _Reader(NamedTuple):
    named_points: dict[str, Element]
    unit: float

    def drawn(self, feature: Feature, path: Path) -> Feature:
        pieces: list[_Piece] = []
        elements = [each for each in feature.geometry.findall("coordgeom/*") if each.tag != "feature"]
        for number, element in enumerate(elements, 1):
            place = f'{path}: "{feature.layer}", element {number} ({element.tag})'
            try:
                more = [each for each in self._pieces(element) if each.points[0] != each.points[1]]
            except (ValueError, ArithmeticError) as error:
                raise InputError(f"{place}: {error}.") from None
            gap = abs(more[0].points[0] - pieces[-1].points[-1]) * self.unit if pieces and more else 0.0
            if gap > GAP:
                raise InputError(f"{place}: it starts {gap:.2f} m from the end of the one before; close the gap.")
            pieces += more
        if not pieces:
            raise InputError(f'{path}: "{feature.layer}" has no length; choose another alignment with layer.')
        points = np.concatenate([pieces[0].points[:1], *(each.points[1:] for each in pieces)])
        if len(points) > 3 and abs(points[-1] - points[0]) * self.unit <= GAP:
            points[-1] = points[0]
        return feature._replace(geometry=shapely.LineString(_pairs(points)), layout=_layout(pieces, self.unit))

    def _pieces(self, element: Element) -> Iterator[_Piece]:
        if element.tag == "curve":
            yield from self._arcs(element)
        elif element.tag == "spiral":
            yield self._spiral(element)
        else:
            yield from (_Piece(np.array(ends)) for ends in pairwise(self._vertices(element)))

    def _vertices(self, element: Element) -> list[complex]:
        if element.tag == "chain":
            return [self._position(Element("point", pntref=name)) for name in (element.text or "").split()]
        if element.tag not in ("line", "irregularline"):
            raise ValueError("only Line, IrregularLine, Chain, Curve and Spiral can be read")
        between = []
        for tag, size in (("pntlist2d", 2), ("pntlist3d", 3)):
            numbers = [_finite(word) for word in (element.findtext(tag) or "").split()]
            between += [complex(row[1], row[0]) for row in np.reshape(numbers, (-1, size))]
        return [self._point(element, "start"), *between, self._point(element, "end")]

    def _point(self, element: Element, tag: str) -> complex:
        child = element.find(tag)
        if child is None:
            raise ValueError(f"it has no {tag} point")
        return self._position(child)

    def _position(self, point: Element) -> complex:
        for _ in range(10):  # a named point may refer to another
            words = (point.text or "").split()
            if len(words) >= 2:
                return complex(_finite(words[1]), _finite(words[0]))
            name = point.get("pntref", "")
            if name not in self.named_points:
                raise ValueError(f'there is no CgPoint "{name}"' if name else "a point lacks its northing and easting")
            point = self.named_points[name]
        raise ValueError("its points refer to each other in a circle")

    def _arcs(self, element: Element) -> Iterator[_Piece]:
        start = self._point(element, "start")
        end = self._point(element, "end")
        hand = _hand(element)
        length = _finite(element.get("length", "0"))
        stated = abs(_finite(element.get("radius", "0")))
        if abs(end - start) * self.unit <= GAP and length * self.unit <= GAP:
            return
        if element.find("center") is not None:
            centre = self._point(element, "center")
        elif stated >= abs(end - start) / 2:
            inwards = 1j * hand * (-1 if length > math.pi * stated else 1)
            centre = (start + end) / 2 + inwards * (end - start) * math.sqrt((stated / abs(end - start)) ** 2 - 0.25)
        else:
            raise ValueError("it needs a Center, or a radius that spans its ends")
        radius = abs(start - centre)
        sweep = (hand * cmath.phase((end - centre) / (start - centre))) % math.tau
        for what, given, found in (
            ("radius", stated, radius),
            ("radius", radius, abs(end - centre)),
            ("length", length, radius * sweep),
        ):
            if given and not math.isclose(given, found, rel_tol=0.005, abs_tol=GAP / self.unit):
                raise ValueError(
                    f"its {what} is {given:.6g}, but its points and rot give {found:.6g}; LandXML has the northing "
                    "first, so check their order"
                )
        count = math.ceil(sweep / WIDEST_ARC)
        for index in range(count):
            angles = hand * sweep / count * np.linspace(index, index + 1, math.ceil(sweep / count / ARC_STEP) + 1)
            outwards = (start - centre) * cmath.exp(1j * angles.mean())
            corner = centre + outwards / math.cos(sweep / count / 2)
            yield _Piece(centre + (start - centre) * np.exp(1j * angles), corner, radius)

    def _spiral(self, element: Element) -> _Piece:
        """The widest arc between the spiral's own tangents, so that the route keeps its place and its courses."""
        start = self._point(element, "start")
        end = self._point(element, "end")
        length = _finite(element.get("length", "0"))
        radii = [abs(float(element.get(key) or "inf")) for key in ("radiusstart", "radiusend")]
        first, last = (_hand(element) / radius if radius else 0.0 for radius in radii)
        if length * self.unit <= GAP and abs(end - start) * self.unit <= GAP:
            return _Piece(np.array([start, end]))
        turn = length * (first + last) / 2
        if not 0 < abs(turn) <= WIDEST_ARC:
            raise ValueError("it needs a length and a radius, and may turn 120 deg at most")
        middles = (np.arange(200) + 0.5) / 200
        courses = length * middles * (first + (last - first) * middles / 2)
        clothoid = np.append(0, np.cumsum(np.exp(1j * courses)))
        placing = (end - start) / clothoid[-1]
        if element.find("pi") is not None:
            corner = self._point(element, "pi")
            turn = cmath.phase((end - corner) / (corner - start))
            if turn * _hand(element) <= 0:
                raise ValueError(
                    "its points turn against its rot; LandXML has the northing first, so check their order"
                )
        else:
            corner = start + placing * (clothoid[-1].real - clothoid[-1].imag / math.tan(turn))
        tangent = min(abs(corner - start), abs(end - corner))
        radius = tangent / math.tan(abs(turn) / 2)
        course = (corner - start) / abs(corner - start)
        inwards = 1j * course * math.copysign(radius, turn)
        arc = corner - tangent * course + inwards * (1 - np.exp(1j * np.linspace(0, turn, 200)))
        points = start + placing * clothoid
        stand_in = shapely.LineString(_pairs(np.array([start, *arc, end])))
        return _Piece(points, corner, radius, float(stand_in.distance(shapely.points(_pairs(points))).max()))


def _layout(pieces: list[_Piece], unit: float) -> Layout:
    corners = [(complex(pieces[0].points[0]), math.nan)]
    for piece, following in zip(pieces, [*pieces[1:], None], strict=True):
        if piece.corner is not None:
            corners.append((piece.corner, piece.radius))
        end = complex(piece.points[-1])
        if following is None:
            corners.append((end, math.nan))
            break
        onwards = following.points[-1] if following.corner is None else following.corner
        leg = shapely.LineString(_pairs(np.array([corners[-1][0], onwards])))
        if leg.distance(shapely.Point(end.real, end.imag)) * unit > GAP:
            corners.append((end, math.nan))
    radii = np.array([radius for _, radius in corners])
    length = sum(float(np.abs(np.diff(each.points)).sum()) for each in pieces) * unit
    notes = [
        f"The alignment is {length:.1f} m long. Each curve is a waypoint where its tangents meet, with its radius."
    ]
    departures = [each.departure * unit for each in pieces if each.departure is not None]
    if departures:
        notes.append(
            f"Each spiral ({len(departures)}) is an arc between its own tangents, which leaves a clothoid by at most "
            f"{max(departures):.2f} m."
        )
    sharp = int(np.isnan(radii[1:-1]).sum())
    if sharp:
        notes.append(f"Corners without a curve ({sharp}) are rounded with the default radius.")
    return Layout(_pairs(np.array([corner for corner, _ in corners])), radii, notes)


def _hand(element: Element) -> int:
    """1 for a turn to the left."""
    rotation = element.get("rot", "").lower()
    if rotation not in ("cw", "ccw"):
        raise ValueError('its rot must be "cw" or "ccw"')
    return 1 if rotation == "ccw" else -1


def _finite(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12:
        raise ValueError(f'"{word[:40]}" is not a usable number')
    return value


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag])
