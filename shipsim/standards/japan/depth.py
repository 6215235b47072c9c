"""Depth by the Japanese standard of 2003, chapter 2. PIANC 121 repeats its wave terms as Eqs. 2-67 to 2-70."""

import math

import numpy as np
from scipy.optimize import brentq

from shipsim.ship.model import Particulars, Ship
from shipsim.ship.squat import Trapezoid, squat
from shipsim.standards.case import Answer, Case, Term

GRAVITY = 9.8  # as the standard has it
PITCHING_WAVE = 0.45  # in Lpp: a shorter wave does not move the bow
ROLL_OVER_SLOPE = 7
_SOURCE = "Japan 2003, chapter 2"


def depth(case: Case) -> Answer:
    """D = d + D1 + max(D2, D3) + D4, with the squat D1 taken in the depth D that results."""
    size = case.size
    waves = _waves(case)
    if waves.not_covered:
        return waves
    allowance = max(0.5, 0.05 * size.draught)
    still = size.draught + allowance + sum(term.metres for term in waves.terms)
    most = bow_squat(size, case.speed, still)
    sinkage = brentq(lambda s: bow_squat(size, case.speed, still + s) - s, 0, most + 1)
    terms = [
        Term("Draught", size.draught, _SOURCE),
        Term("Squat, by Yoshimura in open water", sinkage, f"{_SOURCE}, D1"),
        *waves.terms,
        Term("Allowance", allowance, f"{_SOURCE}, D4"),
    ]
    return Answer(terms, waves.notes)


def bow_squat(size: Particulars, speed: float, water_depth: float) -> float:
    any_width = np.array(size.length)
    open_water = Trapezoid(np.array(water_depth), any_width, any_width, np.zeros(()))
    return float(squat(size, open_water, speed, "yoshimura"))


def wavelength(period: float, water_depth: float) -> float:
    deep = GRAVITY * period**2 / (2 * math.pi)
    return float(brentq(lambda length: length - deep * math.tanh(2 * math.pi * water_depth / length), 1e-9, 2 * deep))


def roll_periods(ship: Ship) -> tuple[float, float]:
    """The shortest and longest natural period: for a GM of 0.5 to 2 times B/25, and for her own if it is known."""
    beam = ship.particulars.beam
    heights = [0.5 * beam / 25, 2 * beam / 25, ship.metacentric_height or beam / 25]
    return 0.8 * beam / math.sqrt(max(heights)), 0.8 * beam / math.sqrt(min(heights))


def encounter_periods(case: Case, length: float) -> np.ndarray:
    closing = np.abs(length / case.wave_period + case.speed * np.cos(case.wave_angles))
    return length / np.maximum(closing, 1e-9)


def _waves(case: Case) -> Answer:
    if case.wave_height <= 0 or case.wave_period <= 0:
        return Answer()
    size = case.size
    height = case.wave_height
    response = case.keys.japan.bow_response
    length = wavelength(case.wave_period, case.depth)
    terms = []
    if length > PITCHING_WAVE * size.length:
        if response is None:
            return Answer(
                not_covered=f"Waves {length:.0f} m long pitch this ship, and the standard gives the bow's sinkage only "
                f"as a graph. Read it from PIANC 121, Figure 2.8, at sqrt(Lpp/wavelength) = "
                f"{math.sqrt(size.length / length):.2f}, and give it as concept.japan.bow_response."
            )
        terms.append(Term("Heave and pitch at the bow", response * height / 2, f"{_SOURCE}, D2"))
    shortest, longest = roll_periods(case.ship)
    met = encounter_periods(case, length)
    resonant = case.wave_angles[(met >= shortest) & (met <= longest)]
    if resonant.size:
        roll = ROLL_OVER_SLOPE * 2 * math.pi * 0.35 * height / length * float(np.sin(resonant).max())
        bilge = 0.7 * height / 2 + size.beam / 2 * math.sin(min(roll, math.pi / 2))
        terms.append(Term("Heave and resonant roll at the bilge", bilge, f"{_SOURCE}, D3"))
    if not terms:
        return Answer(
            notes=[f"Waves {length:.0f} m long add nothing: they are too short to pitch her, and miss her roll period."]
        )
    return Answer([max(terms, key=lambda term: term.metres)])
