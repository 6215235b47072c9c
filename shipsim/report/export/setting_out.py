"""The points from which a surveyor sets out the centreline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shipsim.report import shapes
from shipsim.report.export.true_arcs import Place
from shipsim.waterway.site import Site

HEADINGS = (
    "Point",
    "Chainage",
    "Easting",
    "Northing",
    "Bearing ahead (deg)",
    "Turn (deg)",
    "Radius (m)",
    "Tangent (m)",
    "Arc (m)",
    "Waypoint",
)
NOTE = (
    "IP: intersection point. TC and CT: start and end of an arc. CC: its centre. "
    "Bearings are from grid north. Chainages and lengths are metres on the ground."
)


@dataclass(frozen=True)
class SettingOutPoint:
    name: str
    place: np.ndarray  # in the drawing
    station: float | None = None  # None off the centreline
    figures: tuple[str, ...] = ()  # the columns after the northing
    waypoint: str = ""  # the user's name for it

    def row(self) -> list[str]:
        station = "" if self.station is None else chainage(self.station, 2)
        cells = [self.name, station, *(f"{round(value, 3) + 0.0:.3f}" for value in self.place), *self.figures]
        return [*cells, *[""] * (len(HEADINGS) - len(cells) - 1), self.waypoint]


def chainage(station: float, decimals: int = 0) -> str:
    """Kilometres and metres: 1+250."""
    km, metres = divmod(round(station, decimals), 1000)
    return f"{km:.0f}+{metres:0{4 + decimals if decimals else 3}.{decimals}f}"


def setting_out(site: Site, place: Place, names: Sequence[str] | None = None) -> list[SettingOutPoint]:
    """In order of chainage. A bend has the number of its waypoint."""
    line = site.centreline
    corners = place(line.waypoints)
    names = names or [""] * len(corners)
    bearings = [f"{round(math.degrees(math.atan2(*leg)), 4) % 360:.4f}" for leg in np.diff(corners, axis=0)]
    arcs = iter(line.arcs)
    arc = next(arcs, None)
    points = [SettingOutPoint("Start", corners[0], 0.0, (bearings[0],), names[0])]
    for index in range(1, len(corners) - 1):
        number = index + 1
        station = float(line.leg_stations[index])
        if arc is None or not math.isclose(station, (arc.start + arc.end) / 2, abs_tol=1e-6):
            points.append(SettingOutPoint(f"IP{number}", corners[index], station, (bearings[index],), names[index]))
            continue
        offsets = np.array([0.0, 0.0, math.copysign(arc.radius, arc.turn)])
        start, end, centre = place(shapes.points(site, np.array([arc.start, arc.end, arc.start]), offsets))
        turn = f"{abs(math.degrees(arc.turn)):.4f} {'right' if arc.turn > 0 else 'left'}"
        lengths = (arc.radius, arc.radius * math.tan(abs(arc.turn) / 2), arc.end - arc.start)
        figures = (bearings[index], turn, *(f"{length:.2f}" for length in lengths))
        points += [
            SettingOutPoint(f"TC{number}", start, arc.start),
            SettingOutPoint(f"IP{number}", corners[index], None, figures, names[index]),
            SettingOutPoint(f"CC{number}", centre),
            SettingOutPoint(f"CT{number}", end, arc.end),
        ]
        arc = next(arcs, None)
    return [*points, SettingOutPoint("End", corners[-1], line.length, (), names[-1])]
