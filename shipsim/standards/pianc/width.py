"""The concept design of PIANC Report 121 (2014): width, bends and basins. docs/guides/pianc.md gives the classes."""

import numpy as np

from shipsim.constants import KNOT
from shipsim.ship.heel import PANAMAX_BEAM
from shipsim.ship.model import Ship
from shipsim.standards.basins import pianc_diameter
from shipsim.standards.case import Answer, Case, Term
from shipsim.standards.classes import bank_class, depth_ratio, knots, two_lanes
from shipsim.standards.pianc import depth as pianc_depth

HIGH_SIDED = ("ferry", "passenger", "car_carrier")
BEAM_AND_QUARTER_DEG = (60, 165)  # off the bow; the guide names these seas and gives no angles

# In beams. A triple is for slow, moderate and fast ships.
_SPEEDS = ("slow", "moderate", "fast")
_BASIC_LANE = {"good": 1.3, "moderate": 1.5, "poor": 1.8}
_WIND = {"mild": (0.3, 0.2, 0.1), "moderate": (0.6, 0.4, 0.3), "strong": (1.1, 0.7, 0.5)}
_CROSS_OUTER = {"negligible": (0, 0, 0), "low": (0.3, 0.25, 0.2), "moderate": (1, 0.7, 0.5), "strong": (1.6, 1.2, 1)}
_CROSS_INNER = {"negligible": (0, 0, 0), "low": (0.3, 0.2, 0.1), "moderate": (0.8, 0.6, 0.4)}
_ALONG = {"low": (0, 0, 0), "moderate": (0.2, 0.1, 0), "strong": (0.4, 0.2, 0.1)}
_WAVES = {"up to 1 m": 0.0, "1 to 3 m": 0.5, "3 m or more": 1.0}
_AIDS = {"excellent": 0.0, "good": 0.2, "moderate": 0.4}
_BANKS = {"gentle": (0, 0.1, 0.2), "sloping": (0.3, 0.5, 0.7), "steep and hard": (0.5, 1.0, 1.3)}
_PASSING_OUTER = (1.2, 1.6, 2.0)
_PASSING_INNER = (1.0, 1.4, 1.8)

# Table 3.8, in lengths overall. The sizes that part small from large lie midway between the guide's type ships.
_RADIUS = {"cargo": 5, "container": 6, "bulk_carrier": 6, "tanker": 5, "gas_carrier": 4, "passenger": 4, "ferry": 5}
_SMALL_CARGO = 86.0
_SMALL_BULK = 175.0


def width(case: Case) -> Answer:
    """Equations 3-3 to 3-6. Each lane and its bank take the beam of the ship in it."""
    reason = _outside_tables(case)
    if reason:
        return Answer(not_covered=reason)
    terms = _side(case, case.ship, banks=1 if case.other else 2)
    if case.other:
        terms = two_lanes(terms, _side(case, case.other, banks=1))
        beam = max(case.size.beam, case.other.particulars.beam)
        speed = _speed_class(case)
        passing = (_PASSING_OUTER if case.exposed else _PASSING_INNER)[speed]
        terms.append(Term(f"Passing distance, {_SPEEDS[speed]}", passing * beam, "Table 3.7"))
        if case.keys.pianc.heavy_traffic:
            terms.append(Term("Heavy traffic", 0.5 * beam, "3.1.5.4"))
    return Answer(terms, _width_notes(case))


def dimensions(case: Case) -> dict[str, Answer]:
    length = case.size.length_overall
    basin = "With tugs, 2 Loa" if case.tugs else "Without tugs, 3 Loa"
    return {
        "depth": pianc_depth.by_table(case),
        "depth_by_factors": pianc_depth.by_factors(case),
        "bend_radius": _bend_radius(case.ship),
        "straight_between_bends": Answer(
            [Term("5 Loa", 5 * length, "3.1.2.2")],
            [f"Between bends that turn the same way, 3 Loa ({3 * length:.0f} m) is enough."],
        ),
        "turning_basin": Answer([Term(basin, pianc_diameter(length, case.tugs), "3.1.8.4")]),
        "stopping_length": _stopping_length(case),
        "anchorage_radius": Answer(
            [
                Term("Length overall", length, "Eq. 3-10"),
                Term("Chain, 5 depths", 5 * case.depth, "Eq. 3-10"),
                Term("Dragging", 30.0, "Eq. 3-10"),
            ],
            [f"At one anchor, in the reach's {case.depth:.1f} m of water."],
        ),
        "air_clearance": pianc_depth.air_clearance(case),
    }


def manoeuvrability(ship: Ship) -> str:
    """Her class by 3.1.5.1."""
    if ship.kind in ("ferry", "passenger") or ship.coefficients["propeller.count"] > 1:
        return "good"
    return "poor" if ship.kind in ("tanker", "bulk_carrier") else "moderate"


def _outside_tables(case: Case) -> str | None:
    speed = knots(case.speed)
    wind = knots(case.cross_wind)
    current = knots(case.cross_current)
    if speed < 5:
        return f"Table 3.5 starts at a speed of 5 kn; she makes {speed:.3g} kn."
    if wind >= 48:
        return f"Table 3.5 ends below a cross wind of 48 kn; it is {wind:.3g} kn."
    if current > 2:
        return f"Table 3.5 ends at a cross current of 2 kn; it is {current:.3g} kn."
    if not case.exposed and current >= 1.5:
        return f"For an inner channel, Table 3.5 ends below a cross current of 1.5 kn; it is {current:.3g} kn."
    if not case.exposed and _beam_waves(case) > 1:
        return "For an inner channel, Table 3.5 ends at beam waves of 1 m. For an outer one, set concept.exposed."
    if case.other and case.overtaking:
        return "Table 3.7 is for ships that meet; the guide gives no concept width for overtaking."
    return None


def _speed_class(case: Case) -> int:
    return (knots(case.speed) >= 8) + (knots(case.speed) >= 12)


def _beam_waves(case: Case) -> float:
    angles = np.degrees(case.wave_angles).round(3)
    on_the_beam = (angles >= BEAM_AND_QUARTER_DEG[0]) & (angles <= BEAM_AND_QUARTER_DEG[1])
    return case.wave_height if on_the_beam.any() else 0.0


def _aids(case: Case) -> str:
    return case.keys.pianc.aids or ("good" if case.aids in ("leading_line", "dgps") else "moderate")


def _side(case: Case, ship: Ship, banks: int) -> list[Term]:
    """One ship's lane, with its widening in a bend, and the clearance to one bank or both."""
    size = ship.particulars
    speed = _speed_class(case)
    alike = ship == case.ship
    handling = case.manoeuvrability if alike else manoeuvrability(ship)
    high_sided = case.keys.pianc.high_sided if alike else None
    wind = list(_WIND)[sum(knots(case.cross_wind) >= limit for limit in (15, 33))]
    cross = list(_CROSS_OUTER)[sum(knots(case.cross_current) >= limit for limit in (0.2, 0.5, 1.5))]
    along = list(_ALONG)[sum(knots(case.along_current) >= limit for limit in (1.5, 3))]
    waves = list(_WAVES)[int(_beam_waves(case) > 1) + int(_beam_waves(case) >= 3)]
    ratio = depth_ratio(case, ship)
    rock = case.keys.bottom == "rock"
    bank = bank_class(case)
    shallows = (ratio < 1.5) + (ratio < (1.25 if case.exposed else 1.15))
    rows = [
        (f"Basic lane, {handling} manoeuvrability", _BASIC_LANE[handling], "Table 3.4"),
        (f"Speed, {_SPEEDS[speed]}", (0, 0, 0.1)[speed], "Table 3.5 (a)"),
        (f"Cross wind, {wind}", _WIND[wind][speed], "Table 3.5 (b)"),
    ]
    if ship.kind in HIGH_SIDED if high_sided is None else high_sided:
        rows.append(("High sides", 0.2, "Table 3.5 (b), note"))
    bottom = 0.2 if rock else 0.1
    rows += [
        (f"Cross current, {cross}", (_CROSS_OUTER if case.exposed else _CROSS_INNER)[cross][speed], "Table 3.5 (c)"),
        (f"Current along, {along}", _ALONG[along][speed], "Table 3.5 (d)"),
        (f"Beam and quartering waves, {waves}", _WAVES[waves], "Table 3.5 (e)"),
        (f"Aids to navigation, {_aids(case)}", _AIDS[_aids(case)], "Table 3.5 (f)"),
        (f"Bottom, {'hard' if rock else 'soft'}", bottom if ratio < 1.5 else 0.0, "Table 3.5 (g)"),
        (f"Depth, {ratio:.2f} draughts", shallows * (0.1 if case.exposed else 0.2), "Table 3.5 (h)"),
    ]
    if case.radius:
        drift = size.length_overall**2 / ((4.5 if size.block_coefficient >= 0.8 else 8) * case.radius)
        rows += [("Bend, drift angle", drift / size.beam, "Eq. 3-5"), ("Bend, response time", 0.4, "Eq. 3-6")]
    rows.append((f"Bank clearance, {bank}", banks * _BANKS[bank][speed], "Table 3.6"))
    return [Term(name, beams * size.beam, source) for name, beams, source in rows]


def _width_notes(case: Case) -> list[str]:
    notes = [f"Taken as an {'outer' if case.exposed else 'inner'} channel (concept.exposed)."]
    if not case.keys.pianc.aids:
        notes.append(f'Aids of "{case.aids}" are taken as {_aids(case)} (concept.pianc.aids).')
    if case.other:
        notes.append("Both ships are taken to sail at the design ship's speed.")
        if not case.keys.pianc.heavy_traffic:
            notes.append("At most three design ships a day are assumed (concept.pianc.heavy_traffic).")
    if case.bank_depth is None:
        notes.append("In open water the least bank clearance of Table 3.6 is kept.")
    elif bank_class(case) == "gentle" and case.bank_depth <= 0.75 * case.size.draught:
        notes.append("Table 3.6 counts these banks as gentle, but 3.1.5.3 also asks for 0.75 draughts over them.")
    if case.cargo_hazard == "high":
        notes.append("For dangerous cargo the guide asks for safety measures, not for width.")
    least = _bend_radius(case.ship).metres
    if case.radius and least and case.radius < least:
        notes.append(f"The bend's radius of {case.radius:.0f} m is under the {least:.0f} m of Table 3.8.")
    return notes


def _bend_radius(ship: Ship) -> Answer:
    size = ship.particulars
    if ship.kind not in _RADIUS:
        return Answer(not_covered=f"Table 3.8 has no {ship.kind.replace('_', ' ')}.")
    lengths = _RADIUS[ship.kind]
    if ship.kind == "cargo" and size.length_overall < _SMALL_CARGO:
        lengths = 6
    elif ship.kind == "container" and size.beam > PANAMAX_BEAM:
        lengths = 7
    elif ship.kind == "bulk_carrier" and size.length_overall < _SMALL_BULK:
        lengths = 5
    term = Term(f"{lengths} Loa", lengths * size.length_overall, "Table 3.8")
    return Answer([term], ["For 20 deg of rudder in a depth of 1.2 draughts."])


def _stopping_length(case: Case) -> Answer:
    length = case.size.length_overall
    entry = min(case.speed, 6 * KNOT)
    terms = [
        Term("Before tugs come near, Loa", length, "3.1.8.2"),
        Term("Making fast, 15 min", (entry + min(entry, 4 * KNOT)) / 2 * 900, "3.1.8.2"),
        Term("Stopping, 2 Loa", 2 * length, "3.1.8.2"),
    ]
    notes = [f"From an entrance passed at {knots(entry):.3g} kn, with tugs making fast in shelter."]
    if knots(case.speed) > 6:
        notes.append(f"Slowing from {knots(case.speed):.3g} kn to the 6 kn at which tugs can make fast is left out.")
    if not case.tugs:
        notes.append("No tugs attend her here, and the guide gives no length for a stop without them.")
    return Answer(terms, notes)
