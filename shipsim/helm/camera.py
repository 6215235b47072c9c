"""Perspective from the wheelhouse, and what distance and darkness do to a colour."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pygame

from shipsim.helm.solids import Block, Colour

FIELD = math.radians(64)
HORIZON = 0.42  # of the height, from the top
NEAR = 2.0  # m


def resolved(points: np.ndarray, bearing: float) -> np.ndarray:
    """(east, north) as (right, ahead) of a bearing."""
    sine, cosine = math.sin(bearing), math.cos(bearing)
    return points @ np.array([[cosine, sine], [-sine, cosine]])


def clipped(ring: list[Any], near: float) -> list[Any]:
    """The part of a polygon of (right, ahead, up) that is at least `near` ahead."""
    kept = []
    last = ring[-1]
    for point in ring:
        if (point[1] < near) != (last[1] < near):
            share = (near - last[1]) / (point[1] - last[1])
            kept.append((last[0] + share * (point[0] - last[0]), near, last[2] + share * (point[2] - last[2])))
        if point[1] >= near:
            kept.append(point)
        last = point
    return kept


@dataclass
class Camera:
    size: tuple[int, int]
    place: np.ndarray  # east, north
    height: float
    bearing: float
    night: bool
    visibility: float

    def __post_init__(self) -> None:
        wide, high = self.size
        self.focal = min(wide / 2 / math.tan(FIELD / 2), 1.6 * high)
        self.middle = wide / 2
        self.horizon = round(HORIZON * high)
        self.nearest_water = self.focal * self.height / (high - self.horizon + 2)
        self.haze: Colour = (15, 20, 32) if self.night else (200, 210, 218)

    def seen(self, points: np.ndarray) -> np.ndarray:
        return resolved(points - self.place, self.bearing)

    def pixel(self, right: Any, ahead: Any, up: Any = 0.0) -> tuple[Any, Any]:
        return self.middle + self.focal * right / ahead, self.horizon + self.focal * (self.height - up) / ahead

    def in_sight(self, seen: np.ndarray, radius: Any = 0.0, reach: float = math.inf) -> np.ndarray:
        """The indices of the circles that reach into the picture."""
        right = seen[:, 0]
        ahead = seen[:, 1]
        slope = self.middle / self.focal
        within = np.abs(right) - slope * ahead < radius * math.hypot(1, slope)
        near = np.hypot(right, ahead) - radius < min(self.visibility, reach)
        return np.flatnonzero(within & near & (ahead + radius > NEAR))

    def contrast(self, distance: Any) -> Any:
        """Koschmieder's decay, lowered by its last 5% to reach nothing at the visibility."""
        return np.maximum((20.0 ** (-distance / self.visibility) - 0.05) / 0.95, 0.0)

    def tint(self, colour: Colour, distance: float, shade: float = 1.0, lit: bool = False) -> list[int]:
        share = self.contrast(distance) ** (0.35 if lit else 1)
        shade *= 0.15 if self.night and not lit else 1
        own = share * shade
        air = 1 - share
        haze = self.haze
        return [int(own * colour[k] + air * haze[k]) for k in (0, 1, 2)]

    def face(self, surface: pygame.Surface, colour: list[int], ring: list[Any], near: float = NEAR) -> None:
        ring = clipped(ring, near)
        if len(ring) < 3:
            return
        x = self.middle
        y = self.horizon
        f = self.focal
        eye = self.height
        pygame.draw.polygon(surface, colour, [(x + f * r / a, y + f * (eye - up) / a) for r, a, up in ring])

    @property
    def row_ranges(self) -> np.ndarray:
        """How far ahead the water is, in each row below the horizon."""
        return self.focal * self.height / (np.arange(self.size[1] - self.horizon) + 0.5)

    def spans(self, starts: np.ndarray, ends: np.ndarray) -> list[list[int]]:
        """(row, left, right) inside the closed rings with these edges. What is behind the eye meets no row."""
        ranges = self.row_ranges
        one = np.searchsorted(-ranges, -starts[:, 1])
        other = np.searchsorted(-ranges, -ends[:, 1])
        counts = np.abs(one - other)
        edge = np.repeat(np.arange(len(counts)), counts)
        row = np.arange(len(edge)) + (np.minimum(one, other) - np.cumsum(counts) + counts)[edge]
        start = starts[edge]
        step = (ends - starts)[edge]
        ahead = ranges[row]
        x = self.pixel(start[:, 0] + step[:, 0] * (ahead - start[:, 1]) / step[:, 1], ahead)[0]
        x = np.clip(x, 0, self.size[0]).round().astype(int)
        order = np.lexsort((x, row))
        found = np.column_stack([row[order][::2] + self.horizon, x[order].reshape(-1, 2)])
        return found[found[:, 1] < found[:, 2]].tolist()

    def blocks(self, surface: pygame.Surface, blocks: list[Block], at: np.ndarray, heading: float) -> None:
        """One ship: her hull, and what stands on it from far to near."""
        origin = self.seen(at)
        turn = self.bearing - heading
        plans = [(resolved(block.plan[:, ::-1], turn) + origin).tolist() for block in blocks]
        ranges = [math.hypot(plan[0][0] + plan[2][0], plan[0][1] + plan[2][1]) / 2 for plan in plans]
        ranges[0] = min(math.hypot(*corner) for corner in plans[0])
        for k in [0, *sorted(range(1, len(blocks)), key=lambda k: -ranges[k])]:
            _, low, high, side, top = blocks[k]
            plan = plans[k]
            near = max(NEAR, 0.9 * self.nearest_water * (1 - high / self.height))
            for (x0, y0), (x1, y1) in pairwise(plan):
                if x0 * y1 < x1 * y0:  # it faces the eye
                    shade = 0.62 + 0.25 * abs(x1 - x0) / math.hypot(x1 - x0, y1 - y0)
                    wall = [(x0, y0, low), (x1, y1, low), (x1, y1, high), (x0, y0, high)]
                    self.face(surface, self.tint(side, ranges[k], shade), wall, near)
            if high < self.height:
                self.face(surface, self.tint(top, ranges[k]), [(x, y, high) for x, y in plan], near)

    def light(self, surface: pygame.Surface, colour: Colour, right: float, ahead: float, up: float) -> None:
        distance = math.hypot(right, ahead)
        if ahead > NEAR and distance < self.visibility:
            at = self.pixel(right, ahead, up)
            radius = min(2 + 900 / distance, 5)
            pygame.draw.circle(surface, self.tint(colour, distance, 0.28, lit=True), at, radius + 2)
            pygame.draw.circle(surface, self.tint(colour, distance, lit=True), at, radius)
