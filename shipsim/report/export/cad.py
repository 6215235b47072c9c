"""A DXF drawing in the making: layers, lines and text that CAD cannot take for a command."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from shipsim.extras import require
from shipsim.printable import one_line

UNITS = {1.0: 6, 0.3048: 2, 0.3048006: 21}  # metres in a unit: $INSUNITS
# By layer, AutoCAD's colour index. The others are black or white, against the background.
COLOURS = {
    "envelope": 3,
    "limits": 30,
    "track": 5,
    "grounding": 1,
    "hull": 8,
    "tangent": 8,
    "top_of_slope": 34,
    "coast": 42,
    "keep_out": 6,
    "leading_line": 8,
    "section_line": 8,
    "section_grid": 8,
    "section_ground": 34,
    "section_design": 5,
    "section_cut": 1,
}
PLAIN = 7
ATTACHMENTS = {"left": 4, "centre": 5, "right": 6}  # each at half the text's height
LETTER_WIDTH = 0.95  # in text heights, with room to spare
MOST_DATA = 250  # bytes in one string of XDATA


class Sheet:
    """Coordinates are the drawing's own. `about` becomes an entity's XDATA."""

    def __init__(self, crs: str | None, note: str) -> None:
        ezdxf = require("ezdxf", "gis", "Writing a DXF drawing")
        self.unit = CRS.from_user_input(crs).axis_info[0].unit_conversion_factor if crs else 1.0  # in metres
        self.document = ezdxf.new("R2018", units=UNITS.get(round(self.unit, 7), 0))
        self.document.header.custom_vars.append("Coordinates", one_line(note)[:250])
        self.document.appids.add("SHIPSIM")
        self.document.styles.add("SHIPSIM", font="arial.ttf")
        self.space = self.document.modelspace()
        self._layers: dict[tuple[str, str], str] = {}

    @property
    def layers(self) -> list[str]:
        """Those in use, without their conditions."""
        return list(dict.fromkeys(name for name, _ in self._layers))

    def shape(self, layer: str, shape: shapely.Geometry, about: dict[str, Any]) -> None:
        for part in shapely.get_parts(shape):
            closed = part.geom_type == "Polygon"
            for line in shapely.get_rings(part) if closed else [part]:
                points = shapely.get_coordinates(line).tolist()
                if len(points) == 1:
                    self._file(self.space.add_point(points[0]), layer, about)
                elif points:
                    self._file(self.space.add_lwpolyline(points[:-1] if closed else points, close=closed), layer, about)

    def line(self, layer: str, vertices: ArrayLike, **about: Any) -> None:
        """Each vertex is x and y, and perhaps the bulge of the arc to the next."""
        self._file(self.space.add_lwpolyline(np.asarray(vertices).tolist(), format="xyb"), layer, about)

    def circle(self, layer: str, centre: np.ndarray, radius: float, colour: int = 256, **about: Any) -> None:
        """Colour 256 is the layer's."""
        self._file(self.space.add_circle(centre.tolist(), radius, dxfattribs={"color": colour}), layer, about)

    def hatch(self, layer: str, ring: np.ndarray, spacing: float, **about: Any) -> None:
        hatch = self.space.add_hatch()
        step = spacing / np.sqrt(2)
        lines = [[45.0, (0.0, 0.0), (-step, step), []]]
        hatch.set_pattern_fill("SHIPSIM_CUT", color=256, pattern_type=2, definition=lines)
        hatch.paths.add_polyline_path(ring.tolist(), is_closed=True)
        self._file(hatch, layer, about)

    def text(
        self, layer: str, text: str, place: ArrayLike, height: float, align: str = "left", angle: float = 0.0
    ) -> None:
        """One line, at `angle` degrees anticlockwise."""
        entity = self.space.add_mtext(literal(text), dxfattribs={"char_height": height, "style": "SHIPSIM"})
        entity.set_location(np.asarray(place).tolist(), rotation=angle, attachment_point=ATTACHMENTS[align])
        self._file(entity, layer, {})

    def table(self, layer: str, rows: Sequence[Sequence[str]], corner: np.ndarray, height: float) -> np.ndarray:
        """Ruled, from its top left corner, with the first column to the left. Returns the opposite corner."""
        widths = [(max(map(len, column)) * LETTER_WIDTH + 1.5) * height for column in zip(*rows, strict=True)]
        xs = corner[0] + np.concatenate([[0.0], np.cumsum(widths)])
        ys = corner[1] - 2 * height * np.arange(len(rows) + 1)
        for x in xs:
            self.line(layer, [[x, ys[0]], [x, ys[-1]]])
        for y in ys:
            self.line(layer, [[xs[0], y], [xs[-1], y]])
        for row, y in zip(rows, ys - height, strict=False):
            self.text(layer, row[0], [xs[0] + 0.6 * height, y], height)
            for cell, x in zip(row[1:], xs[2:], strict=True):
                if cell:
                    self.text(layer, cell, [x - 0.6 * height, y], height, "right")
        return np.array([xs[-1], ys[-1]])

    def save(self, path: Path, view: ArrayLike | None) -> None:
        """The drawing opens on `view`: west, south, east and north."""
        if view is not None:
            west, south, east, north = np.asarray(view).tolist()
            middle = ((west + east) / 2, (south + north) / 2)
            self.document.set_modelspace_vport(1.1 * max(east - west, north - south), middle)
        self.document.saveas(path)

    def _file(self, entity: Any, layer: str, about: dict[str, Any]) -> None:
        # CAD users switch layers, and cannot filter on attributes.
        key = (layer, about.get("condition", ""))
        if key not in self._layers:
            safe = re.sub(r"[^\w .-]", "_", " ".join(key))[:120].strip()
            self._layers[key] = f"{safe} ({len(self._layers)})" if safe in self.document.layers else safe
            self.document.layers.add(self._layers[key], color=COLOURS.get(layer, PLAIN))
        entity.dxf.layer = self._layers[key]
        data = [one_line(f"{name}={value}").encode()[:MOST_DATA] for name, value in about.items()]
        entity.set_xdata("SHIPSIM", [(1000, each.decode(errors="ignore")) for each in data])


def literal(text: str) -> str:
    """MTEXT that shows `text` as it is. Braces part a backslash or a per cent sign from the code that might follow."""
    spelling = {"\\": "{\\\\}", "{": "\\{", "}": "\\}", "%": "{%}", "^": "^ "}
    return "".join(spelling.get(letter, letter) for letter in one_line(text))
