"""A map of part of a site, turned so that the route runs across the page."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from shipsim.constants import KNOT
from shipsim.files import atomic
from shipsim.report import shapes, style
from shipsim.waterway.site import CurrentField, Site, edge_lines, surrounding_nodes

# As on a nautical chart: shallow water is blue, deep water is pale, and what dries is buff.
DEPTHS = LinearSegmentedColormap.from_list("depths", ["#9cc3de", "#f4f9fc"]).with_extremes(under="#e9dfc3")
LAND: dict[str, Any] = {"fc": "#e3d3a4", "ec": "#8a7d55", "lw": 0.3}
UNCHARTED = "#dddddd"
MARK_COLOURS = {"red": "#d1242f", "green": "#1a8f3c", "yellow": "#f2c500", "white": "white", "black": "black"}
MARK_SHAPES = {"can": "s", "cone": "^", "pillar": "d", "beacon": "P"}
# inches
MAP_WIDTH = 8.8
LEAST_HEIGHT = 1.7
MOST_HEIGHT = 5.5
CELLS_ALONG = 350
CELLS_ACROSS = 50
MOST_LABELS = 24
ARROW_GAP = 0.3  # inches
BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}


class Chart:
    """Depths, edges, centreline, north arrow and scale between two stations. Draw on it with `line` and `turn`."""

    def __init__(self, site: Site, start: float, end: float, title: str = "") -> None:
        self.site = site
        self.start = start
        self.end = end
        self.entries: dict[str, Any] = {}
        stations = shapes.stations_between(site, start, end)
        self._rotation = _across_the_page(shapes.points(site, stations, 0.0))
        sections = site.section_at(stations)
        side = min(site.offsets[-1], 2 * max(-site.port_edge[sections].min(), site.starboard_edge[sections].max()))
        if site.surroundings is not None:  # room for the shores
            side = max(side, (end - start) / 8)
        corners = self.turn(shapes.points(site, stations[:, None], np.array([-side, side]))).reshape(-1, 2)
        size = np.ptp(corners, axis=0)
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        self._scale = max(size[0] / (MAP_WIDTH - 0.7), size[1] / (MOST_HEIGHT - 0.8))  # metres to the inch
        height = max(LEAST_HEIGHT, size[1] / self._scale + 0.8)
        self._total = height + 1.0
        self.figure = Figure(figsize=(style.WIDTH, self._total))
        self.axes = self.figure.add_axes(
            (0.1 / style.WIDTH, 0.7 / self._total, MAP_WIDTH / style.WIDTH, height / self._total)
        )
        half = self._scale * np.array([MAP_WIDTH, height]) / 2
        self._low = middle - half
        self._high = middle + half
        self.axes.set(xlim=(self._low[0], self._high[0]), ylim=(self._low[1], self._high[1]), xticks=[], yticks=[])
        self.axes.set_title(title)
        self.axes.spines[:].set(visible=True, color=style.GREY, linewidth=0.6)
        self._depths()
        self._charted()
        for edge in edge_lines(site):
            self.line(edge, "Channel edge", color=style.INK, lw=0.8)
        self.line(shapes.centreline(site), "Centreline", color=style.GREY, lw=0.6, ls="-.")
        self._north_and_scale()

    def turn(self, points: np.ndarray) -> np.ndarray:
        """[east, north] as the page's x and y."""
        return points @ self._rotation.T

    def shows(self, points: np.ndarray) -> np.ndarray:
        turned = self.turn(points)
        return ((turned >= self._low) & (turned <= self._high)).all(axis=-1)

    def line(self, points: np.ndarray, label: str, **look: Any) -> None:
        (drawn,) = self.axes.plot(*self.turn(points).T, **look)
        if self.shows(points).any():
            self.entries[label] = drawn

    def circle(self, station: float, diameter: float, label: str, **look: Any) -> None:
        """About a point of the centreline."""
        angles = np.linspace(0, math.tau, 121)
        rim = diameter / 2 * np.column_stack([np.sin(angles), np.cos(angles)])
        self.line(shapes.points(self.site, np.array([station]), 0.0) + rim, label, **look)

    def current(self, field: CurrentField) -> None:
        """Arrows for a current file at the time chosen."""
        after = np.interp(0.0, field.times, np.arange(len(field.times)))
        first, last = field.velocity[math.floor(after)], field.velocity[math.ceil(after)]
        velocity = (first + (after % 1) * (last - first))[..., ::-1]
        gap = ARROW_GAP * self._scale
        along = np.flatnonzero((field.stations >= self.start) & (field.stations <= self.end))
        rows = along[:: max(1, round(gap / (field.stations[1] - field.stations[0])))]
        step = max(1, round(0.6 * gap / (field.offsets[1] - field.offsets[0])))
        middle = len(field.offsets) // 2
        columns = np.arange(middle % step, len(field.offsets), step)
        places = shapes.points(self.site, field.stations[rows, None], field.offsets[columns])
        shown = self.shows(places)
        flow = self.turn(velocity[np.ix_(rows, columns)][shown])
        fastest = float(np.hypot(*flow.T).max(initial=0.0))
        if fastest > 0:
            look: dict[str, Any] = {"color": style.colour(0), "width": 0.002, "pivot": "middle", "zorder": 2.6}
            scale = fastest / (0.9 * gap)
            self.axes.quiver(*self.turn(places[shown]).T, *flow.T, angles="xy", scale_units="xy", scale=scale, **look)
            key = Line2D([], [], color=style.colour(0), marker=">", ms=3, lw=1)
            self.entries[f"Current; the longest arrow is {fastest / KNOT:.1f} kn"] = key

    def mark_stations(self) -> None:
        """Kilometre posts, below the channel."""
        for km in MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(self.start / 1000, self.end / 1000):
            if self.start <= 1000 * km <= self.end:
                self._label(1000 * km, f"{round(km, 6):g} km", -1, 12, style.GREY)

    def name_reaches(self) -> None:
        reaches = self.site.reaches
        named = reaches if len(reaches) <= 7 else [reach for reach in reaches if reach.kind == "bend"]
        for place, reach in enumerate(named[:: math.ceil(len(named) / MOST_LABELS)]):
            self._label((reach.start + reach.end) / 2, reach.name, 1, 16 + 12 * (place % 2), style.INK)
        for reach in reaches[1:]:
            section = self.site.section_at(reach.start)
            across = np.array([self.site.port_edge[section], self.site.starboard_edge[section]])
            self.line(shapes.points(self.site, np.full(2, reach.start), across), "End of a reach", c=style.INK, lw=0.5)

    def finish(self) -> Figure:
        place = (0.0, 0.62 / self._total)
        self.figure.legend(
            self.entries.values(),
            list(self.entries),
            loc="upper left",
            bbox_to_anchor=place,
            ncols=4,
            fontsize=8,
            columnspacing=1.2,
        )
        return self.figure

    def _label(self, station: float, text: str, side: int, distance: float, colour: str) -> None:
        section = self.site.section_at(station)
        across = np.array([self.site.port_edge[section], self.site.starboard_edge[section]])
        edges = self.turn(shapes.points(self.site, np.full(2, station), across))
        inner, outer = edges[np.argsort(side * edges[:, 1])]
        away = (outer - inner) / np.hypot(*(outer - inner)) * distance * np.array([1.8, 1.0])
        leader = {"arrowstyle": "-", "color": colour, "lw": 0.5, "shrinkA": 0, "shrinkB": 0, "patchA": None}
        self.axes.annotate("", outer, 0.6 * away, textcoords="offset points", arrowprops=leader)
        self.axes.annotate(text, outer, away, textcoords="offset points", ha="center", va="center", size=8, bbox=BOX)

    def _depths(self) -> None:
        site = self.site
        near = np.flatnonzero(self.shows(shapes.points(site, site.stations, 0.0)))
        first, last = (max(near[0] - 12, 0), min(near[-1] + 13, len(site.stations))) if len(near) else (0, 2)
        rows = _cuts(first, last, CELLS_ALONG)
        sample = site.depth[:: max(1, len(site.depth) // 500)]
        deepest = max(float(np.nanmax(sample)), 0.1)
        norm = Normalize(max(0.0, min(float(np.nanmin(sample)), 0.8 * deepest)), deepest)
        if site.surroundings is not None:
            x, y = np.moveaxis(self.turn(surrounding_nodes(site)), -1, 0)
            around = np.ma.masked_invalid(site.surroundings)
            self.axes.pcolormesh(x, y, around, cmap=DEPTHS, norm=norm, shading="nearest", rasterized=True, zorder=0)
            self.axes.set_facecolor(UNCHARTED)
            if np.isnan(site.surroundings[self.shows(surrounding_nodes(site))]).any():
                self.entries["Not charted"] = Patch(color=UNCHARTED)
        edges = np.searchsorted(site.offsets, [site.port_edge.min(), site.starboard_edge.max()])
        step = site.offsets[1] - site.offsets[0]
        # The channel goes on last, because the grid folds over itself inside a sharp bend.
        for low, high in ((0, edges[0]), (edges[1], len(site.offsets)), (edges[0], edges[1])):
            if high > low:
                columns = _cuts(low, high, CELLS_ACROSS)
                nodes = self.turn(shapes.points(site, rows[:, None] * site.spacing, site.offsets[0] + columns * step))
                depth = site.depth[np.ix_((rows[:-1] + rows[1:]) // 2, (columns[:-1] + columns[1:]) // 2)]
                mesh = self.axes.pcolormesh(
                    nodes[..., 0], nodes[..., 1], depth, cmap=DEPTHS, norm=norm, rasterized=True, zorder=0
                )
        key = self.figure.add_axes((0.79, 0.47 / self._total, 0.18, 0.1 / self._total))
        bar = self.figure.colorbar(
            mesh,
            cax=key,
            orientation="horizontal",
            ticks=MaxNLocator(4),
            extend="min" if np.nanmin(sample) < 0 else "neither",
        )
        bar.solids.set_rasterized(False)  # type: ignore[union-attr]
        bar.solids.set_edgecolor("face")  # type: ignore[union-attr]
        bar.set_label("Depth below datum (m)", size=8, labelpad=1)
        key.tick_params(labelsize=8, length=2)

    def _charted(self) -> None:
        site = self.site
        land = [self.turn(ring) for ring in site.land]
        if land:
            self.axes.add_collection(PolyCollection(land, rasterized=True, zorder=0.5, **LAND), autolim=False)
            self.entries["Land"] = Patch(**LAND)
        for lead in site.leading_lines:
            front, rear = np.array(lead.front), np.array(lead.rear)
            seaward = front + (front - rear) / math.dist(front, rear) * np.linspace(0, 20_000, 200)[:, None]
            self.line(np.vstack([rear, seaward]), "Leading line", color=style.INK, lw=0.5, ls=(0, (6, 3)))
        for mark in site.marks:
            place = np.array([[mark.east, mark.north]])
            if self.shows(place):
                look = {"marker": MARK_SHAPES[mark.shape], "mfc": MARK_COLOURS[mark.colour], "mec": style.INK}
                self.line(place, "Buoy or beacon", ls="", ms=4, mew=0.3, zorder=2.5, **look)

    def _north_and_scale(self) -> None:
        axes = self.axes
        inch = self._scale
        centre = self._high - 0.42 * inch
        north = self.turn(np.array([0.0, inch]))
        axes.annotate(
            "", centre + 0.15 * north, centre - 0.25 * north, arrowprops={"arrowstyle": "-|>", "color": style.INK}
        )
        axes.annotate("N", centre + 0.24 * north, ha="center", va="center", weight="bold")
        power = 10 ** math.floor(math.log10(1.4 * inch))
        length = max(step * power for step in (1, 2, 5) if step * power <= 1.4 * inch)
        x, y = self._low + 0.12 * inch
        axes.plot([x, x + length], [y, y], color=style.INK, lw=2.5, solid_capstyle="butt")
        label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
        axes.text(x + length + 0.06 * inch, y, label, va="center", size=8, bbox=BOX)


def _cuts(low: int, high: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(low, high, most + 1).round().astype(int))


def _across_the_page(route: np.ndarray) -> np.ndarray:
    """The rotation that lays a route's long axis along x, with its start on the left."""
    axis = np.linalg.eigh(np.cov(route.T))[1][:, -1]
    cosine, sine = axis if axis @ (route[-1] - route[0]) >= 0 else -axis
    return np.array([[cosine, sine], [-sine, cosine]])


def overview(site: Site, title: str = "") -> Chart:
    chart = Chart(site, 0.0, site.centreline.length, title)
    chart.mark_stations()
    chart.name_reaches()
    return chart


def draw_site(site: Site, name: str, path: Path) -> None:
    with style.drawing(), atomic(path) as scratch:
        chart = overview(site, style.shorten(name, 100))
        if len(site.currents) == 1:
            chart.current(*site.currents.values())
        chart.line(site.centreline.waypoints, "Waypoint", ls="", marker="o", ms=3, color=style.colour(5))
        chart.finish().savefig(scratch, format="png", dpi=170)
