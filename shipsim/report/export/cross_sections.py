"""Cross-sections for the drawing, and where the side slopes meet the ground."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from shipsim.report.export.cad import Sheet
from shipsim.report.export.setting_out import chainage
from shipsim.report.export.true_arcs import stretches
from shipsim.report.map_grid import round_step
from shipsim.waterway.site import ON_TOE, Site

EXAGGERATION = 10
LEAST_CUT = 1e-3  # m: less is rounding
THINNING = 0.002  # m of depth


@dataclass(frozen=True)
class Bottom:
    """Depths on the site's grid. Without `ground`, only the bottom that was sailed is known."""

    finished: np.ndarray
    ground: np.ndarray | None = None

    def cut(self, section: int) -> np.ndarray:
        """The thickness dug at each node."""
        if self.ground is None:
            return np.zeros(self.finished.shape[1])
        dug = self.finished[section].astype(float) - self.ground[section]
        return np.where(dug > LEAST_CUT, dug, 0.0)


def tops_of_slope(site: Site, bottom: Bottom) -> tuple[np.ndarray, np.ndarray]:
    """Port and starboard offsets for each section. NaN where that side is not cut, or its slope leaves the grid."""
    tops = np.full((2, len(site.stations)), np.nan)
    for section in range(len(site.stations)):
        cut = bottom.cut(section)
        tops[0, section] = -_top(site.offsets, cut[::-1], -site.port_edge[section])
        tops[1, section] = _top(site.offsets, cut, site.starboard_edge[section])
    return tops[0], tops[1]


def _top(offsets: np.ndarray, cut: np.ndarray, toe: float) -> float:
    step = offsets[1] - offsets[0]
    dug = np.flatnonzero((cut > 0) & (offsets > toe - step + ON_TOE))
    if not len(dug) or dug[-1] == len(offsets) - 1:
        return math.nan
    last = dug[-1]
    if offsets[last] <= toe + ON_TOE:
        return toe
    # The cut thins out between two nodes. The node before may be on the floor, inside the toe.
    thinning = (cut[last - 1] - cut[last]) / (offsets[last] - max(offsets[last - 1], toe))
    return float(offsets[last] + (min(cut[last] / thinning, step) if thinning > 0 else step))


def draw_sections(
    sheet: Sheet, site: Site, bottom: Bottom, stations: np.ndarray, half_width: float, corner: np.ndarray, room: float
) -> None:
    """In rows `room` wide, from a top left corner, all between the same two levels."""
    nodes = np.abs(site.offsets) <= half_width
    rows = np.ix_(site.section_at(stations), np.flatnonzero(nodes))
    highest = (bottom.finished if bottom.ground is None else bottom.ground)[rows].min()
    deepest = bottom.finished[rows].max()
    step = round_step(max((deepest - highest) / 8, half_width / 15 / EXAGGERATION))
    levels = step * np.arange(math.ceil(highest / step) - 1, math.floor(deepest / step) + 2)
    height = half_width / 32 / sheet.unit
    pitch = np.array([2 * half_width, np.ptp(levels) * EXAGGERATION]) / sheet.unit + 11 * height
    columns = max(2, int(room // pitch[0]))
    words = (
        f"Cross-sections, looking towards rising chainage. Heights are drawn {EXAGGERATION} times too large. "
        "Offsets, and depths below chart datum, are in metres."
    )
    sheet.text("section_text", words, corner, 1.3 * height)
    for number, station in enumerate(stations):
        row, column = divmod(number, columns)
        top = corner + pitch * (column, -row) + (half_width / sheet.unit + 4 * height, -8 * height)
        frame = _Frame(sheet, top, levels, half_width, height)
        frame.grid()
        frame.profile(site, bottom, float(station), nodes)


@dataclass(frozen=True)
class _Frame:
    """One section's place in the drawing."""

    sheet: Sheet
    top: np.ndarray  # the centreline at the first level
    levels: np.ndarray
    half_width: float
    height: float  # of text

    def at(self, offsets: np.ndarray | float, depths: np.ndarray | float) -> np.ndarray:
        x, y = np.broadcast_arrays(offsets, (self.levels[0] - np.asarray(depths, dtype=float)) * EXAGGERATION)
        return self.top + np.stack([x, y], axis=-1) / self.sheet.unit

    def grid(self) -> None:
        for level in self.levels:
            ends = self.at(np.array([-self.half_width, self.half_width]), level)
            self.sheet.line("section_grid", ends)
            self.sheet.text("section_text", f"{level + 0.0:g}", ends[0] - (self.height / 2, 0), self.height, "right")
        step = round_step(self.half_width / 5)
        count = int(self.half_width // step)
        for offset in step * np.arange(-count, count + 1):
            ends = self.at(offset, self.levels[[0, -1]])
            self.sheet.line("section_grid", ends)
            self.sheet.text("section_text", f"{offset:g}", ends[1] - (0, 1.2 * self.height), self.height, "centre")

    def profile(self, site: Site, bottom: Bottom, station: float, nodes: np.ndarray) -> None:
        section = int(site.section_at(station))
        offsets = site.offsets[nodes]
        finished = bottom.finished[section, nodes]
        toes = np.array([site.port_edge[section], site.starboard_edge[section]])
        about = {"station_m": round(station, 2)}
        facts = f"Width {toes[1] - toes[0]:.1f} m"
        within = (offsets >= toes[0] - ON_TOE) & (offsets <= toes[1] + ON_TOE)
        if within.any():
            facts += f", least depth {site.depth[section, nodes][within].min():.1f} m"
        if bottom.ground is None:
            self.sheet.line("section_bottom", self._thinned(offsets, finished), **about)
        else:
            ground = bottom.ground[section, nodes]
            self.sheet.line("section_ground", self._thinned(offsets, ground), **about)
            cut = bottom.cut(section)
            for part in stretches(cut[nodes] > 0):
                span = slice(max(part[0] - 1, 0), part[-1] + 2)
                design = self._thinned(offsets[span], finished[span])
                self.sheet.line("section_design", design, **about)
                ring = np.vstack([design, self._thinned(offsets[span], ground[span])[::-1]])
                self.sheet.hatch("section_cut", ring, self.height / 2, **about)
            facts += f", cut {np.trapezoid(cut, site.offsets):,.0f} m²" if cut.any() else ", no cut"
        for toe, depth in zip(toes, np.interp(toes, offsets, finished), strict=True):
            foot = self.at(toe, depth)
            self.sheet.line("section_toe", [foot, foot - (0, self.height)], **about)
        title = f"Chainage {chainage(station)}"
        self.sheet.text("section_text", title, self.top + np.array([0, 3.6 * self.height]), 1.3 * self.height, "centre")
        self.sheet.text("section_text", facts, self.top + np.array([0, 1.4 * self.height]), self.height, "centre")

    def _thinned(self, offsets: np.ndarray, depths: np.ndarray) -> np.ndarray:
        line = shapely.LineString(self.at(offsets, depths))
        return shapely.get_coordinates(line.simplify(THINNING * EXAGGERATION / self.sheet.unit))
