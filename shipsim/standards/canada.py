"""The Canadian Coast Guard's waterway guidelines. docs/guides/canada.md gives the classes."""

import math

import numpy as np

from shipsim.constants import KNOT, NAUTICAL_MILE, SEA_WATER
from shipsim.ship.model import Ship
from shipsim.ship.squat import Trapezoid, squat
from shipsim.standards.case import Answer, Case, Term
from shipsim.standards.classes import bank_class, depth_ratio, knots, two_lanes

OVERDEPTH = 0.3
POOR_VISIBILITY = NAUTICAL_MILE
LARGE_DISPLACEMENT = 290e6  # kg, about that of a laden tanker of 250,000 DWT

# In beams. A triple is for excellent, good and poor manoeuvrability.
_HANDLING = ("excellent", "good", "poor")
_LANE = {1: (1.6, 1.8, 2.0), 2: (1.3, 1.5, 1.8)}
_WIND_AND_CURRENT = {"low": (0.6, 0.7, 0.8), "medium": (0.8, 0.9, 1.0), "high": (1.0, 1.1, 1.2)}
_BANKS = {"low": (0.5, 0.75, 1.0), "medium": (0.75, 1.0, 1.25), "high": (1.0, 1.25, 1.5)}
_WIND = {"low": (0, 0, 0), "moderate": (0.3, 0.4, 0.5), "severe": (0.6, 0.8, 1.0)}
_CURRENT = {"negligible": (0, 0, 0), "low": (0.1, 0.2, 0.3), "moderate": (0.5, 0.7, 1.0), "severe": (0.7, 1.0, 1.3)}
_TRAFFIC = {"light": 0.0, "moderate": 0.2, "heavy": 0.4}
_AIDS = {"excellent": 0.0, "good": 0.1, "poor": 0.2}
_CARGO = {"low": 0.0, "medium": 0.5, "high": 1.0}
_REDUCTION = {"excellent": 0.2, "good": 0.1, "poor": 0.0}  # of the whole straight width
_BOTTOM = {"mud": 0.25, "sand": 0.6, "rock": 0.9}  # metres


def width(case: Case) -> Answer:
    """Section 2 in the chosen version, and 5.2 in a bend."""
    keys = case.keys.canada
    other = 3 - keys.version
    total = sum(term.metres for term in _width_terms(case, other))
    notes = [f"This is version {keys.version}; version {other} gives {total:.1f} m (concept.canada.version)."]
    if not (keys.manoeuvrability or case.keys.manoeuvrability):
        notes.append("Manoeuvrability is taken as good, as the guide advises (concept.canada.manoeuvrability).")
    if not keys.bank_suction:
        notes.append(f"Bank suction is taken as {_bank_suction(case)} (concept.canada.bank_suction).")
    if keys.pilot_aboard:
        notes.append("A pilot is taken to be aboard, which counts as excellent aids (concept.canada.pilot_aboard).")
    if case.other and case.overtaking:
        notes.append("The guide makes no difference between meeting and overtaking.")
    if case.radius and _is_widened(case.radius, case.ship):
        notes.append(
            f"The view round the bend is taken as {keys.sight_distance:.0f} m (concept.canada.sight_distance)."
        )
        least = _bend_radius(case).metres
        if least and round(case.radius, 3) < round(least, 3):
            notes.append(f"The radius of {case.radius:.0f} m is under the {least:.0f} m of Table 17: consider tugs.")
    return Answer(_width_terms(case, keys.version), notes)


def dimensions(case: Case) -> dict[str, Answer]:
    height = case.keys.air_draught
    return {
        "depth": _depth(case),
        "bend_radius": _bend_radius(case),
        "straight_between_bends": Answer([Term("5 L", 5 * case.size.length_overall, "5.4")]),
        "air_clearance": Answer([Term("Air draught", height, "6.3"), Term("Clearance", 3.0, "6.3")])
        if height
        else Answer(not_covered="Needs her height above the water: set concept.air_draught."),
    }


def _handling(case: Case) -> int:
    """Table 1 calls tankers good where PIANC calls them poor, so a class derived from the ship's type is not used."""
    stated = {"good": "excellent", "poor": "poor"}.get(case.keys.manoeuvrability or "", "good")
    return _HANDLING.index(case.keys.canada.manoeuvrability or stated)


def _bank_suction(case: Case) -> str:
    return case.keys.canada.bank_suction or {"gentle": "low", "sloping": "medium"}.get(bank_class(case), "high")


def _aids(case: Case) -> str:
    if case.keys.canada.pilot_aboard or case.aids in ("leading_line", "dgps"):
        return "excellent"
    return "poor" if case.aids == "none" else "good"


def _width_terms(case: Case, version: int) -> list[Term]:
    terms = _side(case, case.ship, version, banks=1 if case.other else 2)
    if case.other:
        terms = two_lanes(terms, _side(case, case.other, version, banks=1))
        beam = max(case.size.beam, case.other.particulars.beam)
        terms.append(Term("Ship clearance", max(beam, 30.0), f"2.{version}.2"))
        if version == 2:
            traffic = list(_TRAFFIC)[sum(case.keys.ships_per_hour > limit for limit in (1, 3))]
            terms.append(Term(f"Traffic, {traffic}", _TRAFFIC[traffic] * beam, "Table 6"))
    if version == 1:
        saved = _REDUCTION[_aids(case)] * sum(term.metres for term in terms)
        terms.append(Term(f"Aids and pilot, {_aids(case)}", 0.0 - saved, "Table 4"))
    if case.radius:
        bend = sum(_widening(case, case.radius, ship) for ship in (case.ship, case.other) if ship)
        terms.append(Term("Bend", bend, "5.2"))
    return terms


def _side(case: Case, ship: Ship, version: int, banks: int) -> list[Term]:
    """One ship's lane on a straight, and the clearance to one bank or both."""
    handling = _handling(case)
    suction = _bank_suction(case)
    ratio = depth_ratio(case, ship)
    wind_kn = knots(case.cross_wind)
    current_kn = knots(case.cross_current)
    wind_row = (wind_kn >= 15) + (wind_kn > 33)
    current_row = (current_kn >= 0.2) + (current_kn >= 0.5) + (current_kn > 1.5)
    lane = f"Manoeuvring lane, {_HANDLING[handling]} manoeuvrability"
    rows = [(lane, _LANE[version][handling], "Table 1" if version == 1 else "Table 5")]
    if version == 2:
        wind = list(_WIND)[wind_row]
        current = list(_CURRENT)[current_row]
        aids = _aids(case)
        fog = aids == "poor" and case.visibility is not None and case.visibility < POOR_VISIBILITY
        visibility = ", in poor visibility" if fog else ""
        rock = case.keys.bottom == "rock"
        bottom = 0.2 if rock else 0.1
        shallows = 0.4 if ratio < 1.15 else 0.2 if ratio <= 1.5 else 0.0
        rows += [
            (f"Cross wind, {wind}", _WIND[wind][handling], "Table 7"),
            (f"Cross current, {current}", _CURRENT[current][handling], "Table 8"),
            (f"Aids and pilot, {aids}{visibility}", 0.5 if fog else _AIDS[aids], "Table 10"),
            (f"Cargo hazard, {case.cargo_hazard}", _CARGO[case.cargo_hazard], "Table 11"),
            (f"Depth, {ratio:.2f} draughts", shallows, "Table 12"),
            (f"Bottom, {'hard' if rock else 'soft'}", bottom if ratio <= 1.5 else 0.0, "Table 13"),
        ]
    elif wind_kn or current_kn:
        severity = list(_WIND_AND_CURRENT)[max(wind_row, current_row - 1)]
        rows.append((f"Wind and current, {severity}", _WIND_AND_CURRENT[severity][handling], "Table 2"))
    source = "Table 3" if version == 1 else "Table 9"
    rows.append((f"Bank suction, {suction}", banks * _BANKS[suction][handling], source))
    return [Term(name, beams * ship.particulars.beam, source) for name, beams, source in rows]


def _is_widened(radius: float, ship: Ship) -> bool:
    return round(radius / ship.particulars.length_overall, 4) < 10


def _widening(case: Case, radius: float, ship: Ship) -> float:
    """Of one lane. With two, a current is fair for one ship, and both are given that speed."""
    if not _is_widened(radius, ship):
        return 0.0
    over_ground = max(case.speed + (case.along_current if case.other else float(case.along_currents.max())), 0) / KNOT
    swept = math.degrees(case.turn) * (over_ground * ship.particulars.length_overall) ** 2
    return 0.9144 * swept / (radius * (3 - _handling(case)) * case.keys.canada.sight_distance)


def _bend_radius(case: Case) -> Answer:
    turn = round(math.degrees(case.turn), 3)
    if not turn:
        return Answer(not_covered="Table 17 goes by the angle of the bend, and there is none.")
    lengths = (3, 5, 8, 10)[(turn >= 25) + (turn > 35) + (turn > 55)]
    term = Term(f"{lengths} L, for {turn:.0f} deg", lengths * case.size.length_overall, "Table 17")
    return Answer([term], ["For 10 kn without tugs."])


def _depth(case: Case) -> Answer:
    """The advertised depth of section 3."""
    size = case.size
    bottom_width = case.available if case.available and case.bank_depth is not None else 10 * size.beam
    if knots(case.speed) > 14:
        return Answer(not_covered=f"The squat formula of 3.4 ends at 14 kn; she makes {knots(case.speed):.3g} kn.")
    if bottom_width < 4 * size.beam:
        return Answer(not_covered="The squat formula of 3.4 needs a channel at least 4 beams wide.")
    exposure = 1 + int(case.wave_height > 1) if case.exposed else 0
    heave = 0.15 * exposure
    net = _BOTTOM[case.keys.bottom]
    terms = [
        Term("Draught", size.draught, "3.1"),
        Term("Trim", max(0.0025 * size.length_overall, abs(size.trim) / 2), "3.2"),
        Term(f"Exposure, {('none', 'medium', 'full')[exposure]}", heave, "Table 14"),
        Term(f"Bottom, {case.keys.bottom}", net, "Table 15"),
    ]
    if size.volume * SEA_WATER >= LARGE_DISPLACEMENT:
        terms.append(Term("More to manoeuvre", max(1 - heave - net, 0.0), "3.8"))
    without_squat = sum(term.metres for term in terms) + OVERDEPTH
    sinkage = 0.0
    across = np.array(bottom_width)
    # The worked example takes the squat in the dredged depth. Each round cuts the error about tenfold.
    for _ in range(20):
        section = Trapezoid(np.array(without_squat + sinkage), across, across, np.ones(()))
        sinkage = float(squat(size, section, case.speed, "eryuzlu"))
    terms.insert(2, Term("Squat", sinkage, "3.4"))
    notes = [f"This is the advertised depth; the guide dredges {OVERDEPTH} m deeper (3.9)."]
    if size.block_coefficient < 0.8:
        notes.append(f"The squat formula is for block coefficients over 0.8; hers is {size.block_coefficient:.2f}.")
    if case.exposed:
        notes.append("Table 14 is for the Great Lakes, and a sea coast may need much more.")
    return Answer(terms, notes)
