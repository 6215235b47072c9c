"""Cut a channel into bends and straights, each of which gets a width of its own."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shipsim.waterway.centreline import Arc, Centreline

LEAST_BEND = math.radians(4.95)  # 5 deg, less what rounded waypoints can take from it
NEGLIGIBLE_TURN = math.radians(0.01)  # waypoints meant to be in line
# In ship lengths.
BEFORE_ARC = 1.0
AFTER_ARC = 3.0
LEAST_GAP = 2.0


@dataclass(frozen=True)
class Reach:
    """A bend or a straight, between two stations."""

    name: str
    kind: str  # "bend" or "straight"
    start: float
    end: float
    turn: float  # net change of course
    radius: float | None  # least; None on a straight
    available: float  # least width
    port_edge: float  # negative; each edge is taken where it is nearest the centreline
    starboard_edge: float


class _Span(NamedTuple):
    start: float
    end: float
    radius: float | None = None


def find_reaches(
    centreline: Centreline, *, widths: ArrayLike, ship_length: float, spacing: float, inbound: bool, outbound: bool
) -> list[Reach]:
    """Reaches that tile the centreline in waypoint order, given each leg's width and the sections' spacing."""
    # A ship needs longer to settle after a bend than to prepare for it, so the ends depend on the way she sails.
    before = (AFTER_ARC if outbound else BEFORE_ARC) * ship_length
    after = (AFTER_ARC if inbound else BEFORE_ARC) * ship_length
    gap = LEAST_GAP * ship_length
    bends = _bend_spans(_bend_arcs(centreline.arcs, gap), before, after, max(gap, 2 * spacing))
    bounds = centreline.leg_stations
    leg_widths = np.broadcast_to(np.asarray(widths, dtype=float), len(bounds) - 1)
    reaches: list[Reach] = []
    counts: Counter[str] = Counter()
    for start, end, radius in _tile(bends, centreline.length, 2 * spacing):
        kind = "straight" if radius is None else "bend"
        counts[kind] += 1
        first, last = centreline.leg_at([start + 1e-6, end - 1e-6])
        width = float(leg_widths[first : last + 1].min())
        courses = centreline.frame([start, end])[2]
        turn = float(courses[1] - courses[0])
        name = f"{kind.capitalize()} {counts[kind]}"
        reaches.append(Reach(name, kind, start, end, turn, radius, width, -width / 2, width / 2))
    return reaches


def _bend_arcs(arcs: list[Arc], gap: float) -> list[Arc]:
    """The arcs that turn enough to be a bend, alone or in a run of small turns to the same hand."""
    runs: list[list[Arc]] = []
    for arc in arcs:
        if abs(arc.turn) < NEGLIGIBLE_TURN:
            continue
        if runs and _same_run(runs[-1][-1], arc, gap):
            runs[-1].append(arc)
        else:
            runs.append([arc])
    return [arc for run in runs if abs(sum(part.turn for part in run)) >= LEAST_BEND for arc in run]


def _same_run(first: Arc, second: Arc, gap: float) -> bool:
    small = max(abs(first.turn), abs(second.turn)) < LEAST_BEND
    return small and first.turn * second.turn > 0 and second.start - first.end < gap


def _bend_spans(arcs: list[Arc], before: float, after: float, gap: float) -> list[_Span]:
    """Extend each arc, and merge those that then lie under `gap` apart."""
    spans: list[_Span] = []
    for arc in arcs:
        start = arc.start - before
        radius = arc.radius
        if spans and start - spans[-1].end < gap:
            last = spans.pop()
            start = last.start
            radius = min(radius, last.radius or radius)
        spans.append(_Span(start, arc.end + after, radius))
    return spans


def _tile(bends: list[_Span], length: float, shortest: float) -> list[_Span]:
    """Fill in the straights. One at either end that is too short to own sections joins its bend."""
    spans: list[_Span] = []
    reached = 0.0
    for bend in bends:
        if bend.start - reached >= shortest:
            spans.append(_Span(reached, bend.start))
            reached = bend.start
        end = bend.end if length - bend.end >= shortest else length
        spans.append(_Span(reached, end, bend.radius))
        reached = end
    if reached < length:
        spans.append(_Span(reached, length))
    return spans
