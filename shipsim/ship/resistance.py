"""Viscous resistance at ship scale, by Holtrop & Mennen (1982) and Holtrop (1984)."""

import math

from shipsim.kernel.maths import GRAVITY
from shipsim.ship.model import Particulars

VISCOSITY = 1.19e-6  # m2/s, sea water at 15 C
CHANNEL_FROUDE_NUMBER = 0.12


def resistance_coefficient(ship: Particulars) -> float:
    """R'0 = ((1 + k1) CF + CA) Sw/(L d), at a channel's speed. Wave making is small there and is left out."""
    length = ship.length
    beam = ship.beam
    draught = ship.draught
    block = ship.block_coefficient
    midship = 1 / (1 + (1 - block) ** 3.5)  # Jensen's fit
    prismatic = min(block / midship, 0.9)
    waterplane = (1 + 2 * block) / 3
    shape = 0.453 + 0.4425 * block - 0.2862 * midship - 0.003467 * beam / draught + 0.3696 * waterplane
    wetted = length * (2 * draught + beam) * math.sqrt(midship) * shape
    form = 0.93 + 0.487118 * (
        (beam / length) ** 1.06806
        * (draught / length) ** 0.46106
        * (length**3 / ship.volume) ** 0.36486
        * (1 - prismatic) ** (-0.121563 - 0.604247)
    )
    reynolds = CHANNEL_FROUDE_NUMBER * math.sqrt(GRAVITY * length) * length / VISCOSITY
    roughness = 0.006 * (length + 100) ** -0.16 - 0.00205  # the correlation allowance CA
    return (form * 0.075 / (math.log10(reynolds) - 2) ** 2 + roughness) * wetted / (length * draught)
