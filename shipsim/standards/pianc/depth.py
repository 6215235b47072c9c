"""Depth and air draught by PIANC Report 121 (2014), chapter 2."""

import math

import numpy as np

from shipsim.constants import SEA_WATER
from shipsim.kernel.wind import AIR_DENSITY
from shipsim.ship.heel import BILGE_FACTOR, heel_factors, wave_allowance
from shipsim.ship.squat import Trapezoid, critical_speed, out_of_range, squat, width_of_influence
from shipsim.ship.windage import windage
from shipsim.standards.case import Answer, Case, Term
from shipsim.standards.classes import knots
from shipsim.standards.pianc.limits import NET_CLEARANCE, manoeuvrability_margin

SWELL_PERIODS = (10.0, 15.0)  # swell starts at the first; the second, for the top of each range, is not the guide's
CONCEPT_HEEL = math.radians(2)
_SWELL = {"low": (0.15, 0.2), "moderate": (0.2, 0.3), "heavy": (0.3, 0.4)}  # in draughts
_BOTTOM = {"mud": (0.0, 0.0), "sand": (0.4, 0.5), "rock": (0.6, 1.0)}  # inner, outer


def by_table(case: Case) -> Answer:
    """Table 2.2, with the heel of Eq. 2-8 for container ships and car carriers."""
    draught = _deepest_draught(case)
    height = case.wave_height
    notes = []
    if not case.exposed:
        if height > 1:
            return Answer(not_covered="Table 2.2 has no waves in an inner channel. For an outer, set concept.exposed.")
        speed = (knots(case.speed) > 10) + (knots(case.speed) > 15)
        name = f"inner channel, {('up to 10', '10 to 15', 'over 15')[speed]} kn"
        share = (0.1, 0.12, 0.15)[speed]
    else:
        is_swell = case.wave_period > SWELL_PERIODS[0]
        swell = list(_SWELL)[int(height >= 1) + int(height > 2) if is_swell else 0]
        name = f"outer channel, {swell} swell"
        share = float(np.interp(case.wave_period if height else 0, SWELL_PERIODS, _SWELL[swell]))
        if height and is_swell:
            notes.append("The table's range is taken to run from a period of 10 s to one of 15 s.")
        elif height >= 1:
            notes.append("Waves of 10 s or less count as low swell, as in 2.3.4.3; compare the depth by factors.")
    if draught < 10:
        notes.append("Under 10 m of draught, the allowance is that of a 10 m draught (note 1).")
    allowance = share * max(draught, 10)
    terms = [
        Term("Draught", draught, "2.1.2.1"),
        Term(f"Ship factors, {name}", allowance, "Table 2.2"),
        Term(f"Bottom, {case.keys.bottom}", _BOTTOM[case.keys.bottom][case.exposed], "Table 2.2"),
    ]
    heel = BILGE_FACTOR * case.size.beam / 2 * math.sin(CONCEPT_HEEL)
    if case.ship.kind in ("container", "car_carrier") and heel > 0.05 * allowance:
        terms.append(Term("Heel of 2 deg", heel, "Eq. 2-8"))
    return Answer(terms, notes)


def by_factors(case: Case) -> Answer:
    """The depth that just holds the squat, heel and wave motion that she has in it, and the net clearance."""
    from scipy.optimize import brentq

    if case.wave_height > 4:
        return Answer(not_covered="Table 2.7, of the response to waves, ends at a height of 4 m.")
    size = case.size
    draught = _deepest_draught(case)
    heel = _heel(case)
    net = 1.0 if case.keys.bottom == "rock" else NET_CLEARANCE

    def terms(depth: float) -> list[Term]:
        waves = 0.0
        if case.wave_height:
            motion = wave_allowance(case.ship, case.wave_height, case.wave_period, case.wave_angles, np.array(depth))
            waves = float(motion.max())
        return [
            Term("Draught", draught, "2.1.2.1"),
            Term("Squat", float(squat(size, _section(case, depth), case.speed)), "Appendix D"),
            Term("Heel", heel, "2.4.2.2"),
            Term("Wave response", waves, "2.4.2.3"),
            Term(f"Net clearance, {case.keys.bottom}", net, "2.1.2.7"),
            Term("More to manoeuvre", max(manoeuvrability_margin(draught) - net - waves, 0.0), "2.1.2.8"),
        ]

    def spare(depth: float) -> float:
        return depth - sum(term.metres for term in terms(depth))

    deep = 3 * draught + 5 * case.wave_height + 5
    depth = brentq(spare, draught, deep) if spare(deep) > 0 else None
    if depth is None or case.speed >= critical_speed(size, _section(case, depth)):
        return Answer(not_covered="She is too fast or heels too far for the formulas of squat and heel.")
    notes = ["Nothing is added for survey error, siltation or dredging tolerance (2.1.3)."]
    beyond = out_of_range(size, _section(case, depth), case.speed, "auto")
    if beyond:
        notes.append(f"The squat formula is outside its range: {'; '.join(beyond)}.")
    return Answer(terms(depth), notes)


def air_clearance(case: Case) -> Answer:
    """The height of a bridge or cable above the highest navigable water."""
    height = case.keys.air_draught
    if height is None:
        return Answer(not_covered="Needs her height above the water: set concept.air_draught.")
    terms = [Term("Air draught", height, "2.2"), Term("Clearance", max(0.05 * height, 2.0), "Eq. 2-9")]
    if case.exposed:
        terms.append(Term("Waves, 0.4 draughts", 0.4 * case.size.draught, "Table 2.2"))
    return Answer(terms, ["Above the highest navigable water. A power line needs more, for sag and arcing."])


def _deepest_draught(case: Case) -> float:
    return case.size.draught + abs(case.size.trim) / 2


def _section(case: Case, depth: float) -> Trapezoid:
    """The reach dredged to `depth`, with its width and the water over its banks as they are."""
    if case.bank_depth is None or not case.available:
        bottom = top = width_of_influence(case.size)
        trench = 0.0
    else:
        bottom, top = case.available, case.available + 2 * case.side_slope * depth
        trench = max(1 - case.bank_depth / depth, 0.0)
    return Trapezoid(np.array(depth), np.array(bottom), np.array(top), np.array(trench))


def _heel(case: Case) -> float:
    """The bilge's sinkage in the apparent wind and the bend, taken to heel her the same way."""
    size = case.size
    air = case.ship.table("windage")
    wind = windage(size.length, size.beam, air["side_area"], air["front_area"], air["centre"])
    apparent = case.speed + case.wind_speed * np.exp(1j * case.wind_angles)
    series = sum(y * np.sin(k * np.angle(apparent)) for k, y in enumerate((wind.y1, wind.y2, wind.y3), 1))
    force = np.abs(0.5 * AIR_DENSITY * np.abs(apparent) ** 2 * series).max()
    by_wind, by_turn = heel_factors(case.ship, None, SEA_WATER)
    return float(abs(by_wind) * force + (abs(by_turn) * case.speed**2 / case.radius if case.radius else 0.0))
