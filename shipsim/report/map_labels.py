"""Labels on a plan, each put in the nearest place where it covers no other."""

import math
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from shipsim.report import style

POINTS = 72.0  # in an inch
PADDING = 2.0  # points
TURNS = np.radians([0, 30, -30, 60, -60, 90, -90, 135, -135, 180])  # from the side that a label prefers


@dataclass(frozen=True)
class Label:
    text: str
    anchor: np.ndarray  # on the page, in metres
    away: np.ndarray  # the direction that it prefers
    gaps: tuple[float, ...]  # points from the anchor, in order of preference
    rank: int  # the lowest is placed first
    size: float = 8.0
    colour: str = style.INK
    weight: str = "normal"
    leader: bool = True


def place_labels(axes: Axes, labels: list[Label], scale: float, keep_clear: list[shapely.Geometry]) -> list[Label]:
    """Draw those that find room, and return the rest. `scale` is metres to the inch."""
    point = scale / POINTS
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    frame = shapely.box(left, bottom, right, top)
    taken = list(keep_clear)
    shapely.prepare(taken)
    written: list[shapely.Geometry] = []
    left_out = []
    for label in sorted(labels, key=lambda each: each.rank):
        half = point * (np.array([_width(label.text, label.size, label.weight), 1.1 * label.size]) / 2 + PADDING)
        angles = math.atan2(label.away[1], label.away[0]) + TURNS
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        to_rim = 1 / np.abs(directions / half).max(axis=1)
        tries = [(gap, turn) for turns in (range(5), range(5, len(TURNS))) for gap in label.gaps for turn in turns]
        if not label.leader:  # nearness alone says whose it is
            tries.sort()
        tips = np.array([label.anchor + gap * point * directions[turn] for gap, turn in tries])
        centres = tips + np.array([to_rim[turn] * directions[turn] for _, turn in tries])
        boxes = shapely.box(*(centres - half).T, *(centres + half).T)
        free = shapely.contains(frame, boxes) & ~shapely.intersects(np.array(taken)[:, None], boxes).any(axis=0)
        leaders = shapely.linestrings(np.stack([np.broadcast_to(label.anchor, tips.shape), tips], axis=1))
        free &= ~shapely.intersects(np.array(written, dtype=object)[:, None], leaders).any(axis=0)
        if not free.any():
            left_out.append(label)
            continue
        best = int(free.argmax())
        taken.append(boxes[best])
        written.append(boxes[best].buffer(-PADDING * point))
        if label.leader or tries[best][0] > label.gaps[1]:
            axes.plot(*np.transpose([label.anchor, tips[best]]), color=label.colour, lw=0.5, zorder=2.4)
            taken.append(leaders[best])
        x, y = centres[best]
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8}
        look = {"size": label.size, "color": label.colour, "weight": label.weight, "bbox": backing, "zorder": 5}
        axes.text(x, y, label.text, look, ha="center", va="center")
    return left_out


@lru_cache(maxsize=1024)
def _width(text: str, size: float, weight: str) -> float:
    """In points. The reader's own fonts set the square letters of East Asia."""
    narrow = "".join(letter for letter in text if unicodedata.east_asian_width(letter) not in "WF")
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(narrow, font, False)[0] + size * (len(text) - len(narrow))
