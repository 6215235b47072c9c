"""Ships as a few upright blocks. Their proportions are assumed from type and size, for the picture alone."""

from typing import NamedTuple

import numpy as np

from shipsim.ship.model import Ship
from shipsim.ship.outline import closed_outline

Colour = tuple[float, float, float]
WHITE = (226, 226, 218)
HULL = (44, 54, 72)
DECK = (128, 70, 58)
HATCH = (150, 92, 76)
BOXES = ((62, 98, 138), (160, 88, 60), (150, 154, 152), (70, 118, 104), (176, 142, 78))
BRIDGE_FORWARD = ("car_carrier", "passenger", "ferry")


class Block(NamedTuple):
    plan: np.ndarray  # a closed ring of (ahead, starboard), anticlockwise from above
    bottom: float
    top: float
    side_colour: Colour
    top_colour: Colour


class Build(NamedTuple):
    blocks: list[Block]  # the hull first
    house: Block
    eye_ahead: float
    eye_height: float
    stem: float
    beam: float
    under_way: bool = True


def box(aft: float, fore: float, half: float, bottom: float, top: float, colour: Colour, side: float = 0) -> Block:
    plan = np.array([(aft, half), (fore, half), (fore, -half), (aft, -half), (aft, half)]) + np.array([0, side])
    return Block(plan, bottom, top, colour, colour)


def build_of(ship: Ship, detailed: bool = False) -> Build:
    p = ship.particulars
    kind = ship.kind
    length = p.length
    beam = p.beam
    stem = p.length_overall / 2
    deck = 0.14 * beam + 1 if kind in ("tanker", "bulk_carrier") else 0.26 * beam
    if kind == "container":  # the bridge looks over the stacks
        height = deck + min(0.62 * beam + 3, 24 + 0.2 * beam) + 5
    else:
        height = deck + min(0.62 * beam + 3, 24)
    eye = length * (-0.36 if kind != "container" else -0.22 if length < 330 else 0.12)
    if kind in BRIDGE_FORWARD:
        eye = 0.36 * length
        height = 0.95 * beam
        deck = max(height - 0.25 * (stem - eye), deck)
    blocks = [Block(ship.outline, 0, deck, HULL, (78, 112, 98) if kind in BRIDGE_FORWARD else DECK)]
    aft = -0.42 * length if kind in BRIDGE_FORWARD else eye - 0.06 * length
    bays = np.linspace(eye + 0.04 * length, 0.33 * length, 7)
    for bay, start in enumerate(bays[:-1] if kind not in BRIDGE_FORWARD else ()):
        end = start + 0.85 * (bays[1] - bays[0])
        if kind == "container":  # stacked under the line of sight to the foredeck
            top = deck + 0.62 * (height - deck) * (1 - (end - eye) / (0.46 * length - eye))
            rows = 1 + 6 * detailed
            for row in range(rows):
                colour = BOXES[(bay * bay + row * (bay + 2) + row // 3) % 5]
                wide = 0.92 * beam / rows
                blocks.append(box(start, end, 0.48 * wide, deck, top, colour, (row - rows // 2) * wide))
        else:
            half, top = {"tanker": (0.04, 1.2), "gas_carrier": (0.36, 0.15 * beam)}.get(kind, (0.28, 0.05 * beam))
            blocks.append(box(start, end, half * beam, deck, deck + top, HATCH))
    return Build(blocks, box(aft, eye, 0.45 * beam, deck, height + 1, WHITE), eye, height, stem, beam)


TUG_LENGTH = 30.0
TUG = Build(
    [Block(closed_outline(28, TUG_LENGTH, 11, 0.55), 0, 2.5, (30, 30, 34), (170, 60, 44))],
    box(-2, 6, 3, 2.5, 9, WHITE),
    4,
    8,
    TUG_LENGTH / 2,
    11,
)
