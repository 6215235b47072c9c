"""The Japanese method: PIANC Report 121 (2014), Appendix G2, or the standard of 2003. See docs/guides/japan.md."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.constants import KNOT
from shipsim.ship.model import Ship
from shipsim.standards.case import Answer, Case, Term
from shipsim.standards.japan import depth as japan_depth
from shipsim.standards.japan import ships as japan_ships
from shipsim.standards.japan import wind as japan_wind

GREATEST_HELM = math.radians(35)
WIND_HELM_2003 = math.radians(15)
DEEP_WATER = 4.0  # in draughts, as for the IMO's trials
DEEP_TURNING_INDEX = 0.75
GPS_ERROR = 30.0
YAW_PERIODS = {2003: 120.0, 2014: 12.0}
_POINTS = {"low": 0, "medium": 1, "high": 3}  # Table G2-6, for the cargo and for what is uncertain
_CARGO = {"tanker": "high", "gas_carrier": "high", "passenger": "medium", "ferry": "medium"}
_DETECTION = {"eye": "buoys by eye", "radar": "buoys by radar", "gps": "GPS", "dgps": "DGPS"}


class _NotCoveredError(Exception):
    """The method gives no figure, for the reason in the message."""


class _Lane(NamedTuple):
    label: str
    ship: Ship
    type_ship: str | None  # as the user chose it
    wind_angles: np.ndarray


def width(case: Case) -> Answer:
    """W = (lanes + bank clearances + passing distance) x safety factor, with the buoys as far apart as that sum."""
    notes: list[str] = []
    lanes = [_Lane("", case.ship, case.keys.japan.type_ship, case.wind_angles)]
    if case.other is not None:
        angles = case.wind_angles if case.overtaking else np.pi - case.wind_angles
        chosen = lanes[0].type_ship if case.other == case.ship else None
        lanes.append(_Lane(", other lane", case.other, chosen, angles))
    try:
        terms = [term for lane in lanes for term in (_wind_and_current(case, lane, notes), _yawing(case, lane, notes))]
        clearances = _banks(case, lanes, notes) + _between_ships(case, lanes, notes)
        terms += _detection(case, lanes, _total(terms + clearances), notes) + clearances
        if not _is_2003(case):
            terms.append(_safety(case, lanes, _total(terms), notes))
    except _NotCoveredError as reason:
        return Answer(not_covered=str(reason))
    if case.radius is not None:
        notes.append(
            "This is a straight's width: the method sizes a bend by its radius, and has no figure for widening it."
            + (" Its 2003 text asks for the inner corner to be cut away." if _is_2003(case) else "")
        )
    return Answer(terms, list(dict.fromkeys(notes)))


def dimensions(case: Case) -> dict[str, Answer]:
    return {"depth": japan_depth.depth(case), "bend_radius": _bend_radius(case)}


def _total(terms: list[Term]) -> float:
    return sum(term.metres for term in terms)


def _is_2003(case: Case) -> bool:
    return case.keys.japan.edition == 2003


def _source(case: Case, pianc: str, earlier: str) -> str:
    return f"Japan 2003, {earlier}" if _is_2003(case) else f"PIANC 121, {pianc}"


def _wind_and_current(case: Case, lane: _Lane, notes: list[str]) -> Term:
    size = lane.ship.particulars
    if case.depth <= size.draught:
        raise _NotCoveredError(f"{lane.ship.name} draws {size.draught:g} m, and the water is {case.depth:.1f} m deep.")
    unit = japan_wind.balance(lane.ship, case.depth, lane.wind_angles, case.keys.japan.edition)
    pressure = (case.wind_speed / case.speed) ** 2
    drift = pressure * unit.drift
    helm = pressure * unit.helm
    needs = f"{lane.ship.name} needs {math.degrees(helm.max()):.0f} deg of check helm in this wind"
    if helm.max() > GREATEST_HELM:
        raise _NotCoveredError(f"{needs}, and the method allows 35 deg.")
    if _is_2003(case) and helm.max() > WIND_HELM_2003:
        drift = drift * WIND_HELM_2003 / np.maximum(helm, WIND_HELM_2003)
        notes.append(f"{needs}. The standard counts only the drift at 15 deg, and asks for a lower wind limit.")
    if case.wind_speed > 0:
        notes.append(
            f"Drift in wind is from PIANC 121, {unit.source}, with the true wind, as in the method's examples."
        )
    angle = float(drift.max()) + math.atan(case.cross_current / case.speed)
    if angle > math.atan2(size.length_overall, size.beam):
        raise _NotCoveredError("Wind and current would set the ship broadside to the channel.")
    return Term(
        f"Beam at {math.degrees(angle):.1f} deg of drift in wind and current{lane.label}",
        size.length_overall * math.sin(angle) + size.beam * math.cos(angle),
        _source(case, "G2.3.1", "chapter 3, W(beta)"),
    )


def _yawing(case: Case, lane: _Lane, notes: list[str]) -> Term:
    keys = case.keys.japan
    period = keys.yaw_period or YAW_PERIODS[keys.edition]
    notes.append(
        f"She yaws {math.degrees(keys.yaw_amplitude):g} deg each way every {period:g} s "
        "(concept.japan.yaw_amplitude, yaw_period)."
    )
    metres = case.speed * period * math.sin(keys.yaw_amplitude) / 2
    return Term(f"Yawing{lane.label}", metres, _source(case, "G2.3.2", "chapter 3, W(y)"))


def _means_of_detection(case: Case, notes: list[str]) -> str:
    chosen = case.keys.japan.detection
    if _is_2003(case):
        if chosen not in (None, "eye"):
            raise _NotCoveredError("The 2003 edition detects drift only from buoys by eye (concept.japan.detection).")
        means = "eye"
    else:
        means = chosen or ("dgps" if case.aids == "dgps" else "eye")
    if chosen is None:
        if case.aids == "none":
            raise _NotCoveredError(
                "The method needs buoys or GPS, and pilot.aids is none; set concept.japan.detection."
            )
        notes.append(f"Drift is detected from {_DETECTION[means]} (concept.japan.detection).")
    return means


def undetected_drift(means: str, beam: float, spacing: float, ahead: float, radar_error: float) -> float:
    """To both sides together, with a pair of buoys `spacing` apart and `ahead` of the ship (G2.3.3)."""
    if means in ("gps", "dgps"):
        return beam + (2 * GPS_ERROR if means == "gps" else 0)
    subtended = 2 * math.atan(spacing / (2 * ahead))
    if means == "radar":
        return 2 * spacing * math.sin(radar_error) / math.sin(subtended)
    degrees = math.degrees(subtended)
    return 2 * ahead * math.tan(math.radians(0.00176 * degrees**2 + 0.0008 * degrees + 2.21372))


def _detection(case: Case, lanes: list[_Lane], rest: float, notes: list[str]) -> list[Term]:
    """The buoys mark the width that is being found, so it is iterated (G2.6.1)."""
    keys = case.keys.japan
    means = _means_of_detection(case, notes)
    lengths = 7 if len(lanes) == 1 else 3.5
    sizes = [lane.ship.particulars for lane in lanes]
    sights = [(size.beam, keys.buoy_distance or lengths * size.length_overall) for size in sizes]
    if means in ("eye", "radar") and keys.buoy_distance is None:
        notes.append(f"The next buoys are {lengths:g} ship lengths ahead (concept.japan.buoy_distance).")
    if means == "eye" and case.visibility is not None and case.visibility < sights[0][1]:
        notes.append("The next buoys are beyond the visibility, for which the method makes no allowance.")
    name = _DETECTION[means] + (f" to {math.degrees(keys.radar_error):g} deg" if means == "radar" else "")
    spacing = rest
    for _ in range(1000):
        drifts = [undetected_drift(means, beam, spacing, ahead, keys.radar_error) for beam, ahead in sights]
        assumed = spacing
        spacing = rest + sum(drifts)
        if abs(spacing - assumed) < 1e-6:
            source = _source(case, "G2.3.3", "chapter 3, Wm(alpha)")
            return [
                Term(f"Drift detection, {name}{lane.label}", drift, source)
                for lane, drift in zip(lanes, drifts, strict=True)
            ]
        if spacing > 100 * rest:
            break
    raise _NotCoveredError("The width does not converge with the buoys so near; raise concept.japan.buoy_distance.")


def _class_2003(ship: Ship, type_ship: str | None) -> japan_ships.Class2003:
    found = japan_ships.class_2003(ship, type_ship)
    if found is None:
        raise _NotCoveredError(
            f"The 2003 edition has no figures for a ship like {ship.name}: only for container ships, tankers and "
            "bulk, gas and car carriers (concept.japan.type_ship)."
        )
    return found


def _clearance(case: Case, lane: _Lane, which: str, notes: list[str]) -> float:
    """The similar ship's bank, passing or overtaking clearance, in proportion to the beam."""
    if _is_2003(case):
        found = _class_2003(lane.ship, lane.type_ship)
        name = found.name
        beams = getattr(found, which)
    else:
        name = lane.type_ship or japan_ships.similar(lane.ship)
        model = japan_ships.TYPE_SHIPS[name]
        beams = getattr(model, which) / model.beam
    key = "" if lane.label and lane.ship != case.ship else " (concept.japan.type_ship)"
    notes.append(f"{lane.ship.name} takes the clearances of the type ship {name}, in beams{key}.")
    return float(beams * lane.ship.particulars.beam)


def _banks(case: Case, lanes: list[_Lane], notes: list[str]) -> list[Term]:
    if case.bank_depth is None or case.bank_depth >= case.depth:
        return []
    outside = max(case.bank_depth, 0.0) / case.depth
    if case.side_slope >= 1 and not _is_2003(case):  # Figure G2-6: a slope counts as a wall of half its height
        outside = (1 + outside) / 2
    share = math.exp(-2 * outside / (1 - outside))
    walls = sum(_clearance(case, lane, "bank", notes) for lane in (lanes[0], lanes[-1]))
    name = f"Bank clearance, both sides, {share:.2f} of a wall's"
    return [Term(name, share * walls, _source(case, "Table G2-3", "Table 3-4"))]


def _between_ships(case: Case, lanes: list[_Lane], notes: list[str]) -> list[Term]:
    if len(lanes) == 1:
        return []
    which, table = ("overtaking", "Table G2-5") if case.overtaking else ("passing", "Table G2-4")
    if case.overtaking:
        if _is_2003(case):
            raise _NotCoveredError("The 2003 edition has no distance for overtaking.")
        notes.append("The method overtakes only in a channel of four lanes; these are the two that go one way.")
    metres = max(_clearance(case, lane, which, notes) for lane in lanes)
    return [Term(f"{which.capitalize()} distance", metres, _source(case, table, "Table 3-5"))]


def _safety(case: Case, lanes: list[_Lane], metres: float, notes: list[str]) -> Term:
    keys = case.keys
    interval = case.speed * 3600 / max(keys.ships_per_hour, 1e-9) / case.size.length_overall
    if interval < 4:
        raise _NotCoveredError(
            f"Ships follow {interval:.1f} lengths apart, and Table G2-6 ends at 4 (concept.ships_per_hour)."
        )
    points = {
        "speed": int(round(case.speed / KNOT, 6) >= 12.5),
        "cargo": max(_POINTS[keys.cargo_hazard or _CARGO.get(lane.ship.kind, "low")] for lane in lanes),
        "traffic": 0 if interval >= 10 else 2 if interval >= 6 else 5,
        "uncertainty": _POINTS[keys.japan.uncertainty],
    }
    total = sum(points.values())
    extra = 0.1 * sum(total >= step for step in (3, 7, 10))
    listed = ", ".join(f"{name} {count}" for name, count in points.items())
    notes.append(f"Risk points: {listed} (concept.cargo_hazard, ships_per_hour, japan.uncertainty).")
    return Term(f"Safety factor {1 + extra:.1f}", extra * metres, "PIANC 121, Tables G2-6 and G2-7")


def _bend_radius(case: Case) -> Answer:
    """R = Lpp / (K' delta)."""
    keys = case.keys.japan
    index: float | None
    if not _is_2003(case):
        name = keys.type_ship or japan_ships.similar(case.ship)
        index = japan_ships.TYPE_SHIPS[name].turning_index
    elif case.depth >= DEEP_WATER * case.size.draught:
        name = ""
        index = DEEP_TURNING_INDEX
    else:
        try:
            name, _, _, index = _class_2003(case.ship, keys.type_ship)
        except _NotCoveredError as reason:
            return Answer(not_covered=str(reason))
    if index is None:
        return Answer(not_covered="The method gives no turning index for car carriers, whose turn depends on the wind.")
    whose = f"the type ship {name} at a depth of 1.2 draughts (concept.japan.type_ship)" if name else "deep water"
    term = Term(
        f"Turning index {index:.2f}, with {math.degrees(keys.bend_rudder):g} deg of rudder",
        case.size.length / (index * keys.bend_rudder),
        _source(case, "G2.7 and Table G2-12", "chapter 4"),
    )
    return Answer([term], [f"The index is for {whose}, in a calm. concept.japan.bend_rudder sets the rudder."])
