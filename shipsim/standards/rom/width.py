"""The Spanish recommendations ROM 3.1-99, as PIANC Report 121 gives them in Appendix G1."""

import math
from typing import Literal

from shipsim.standards.case import DIMENSIONS, Answer, Case, Term
from shipsim.standards.rom.lane import LEAST_RADIUS, SECTION, Lane, NotCoveredError, lane

# Table G1-1, by safety level. Its shorter lives, for a channel that keeps room to grow, are left to the user.
_USEFUL_LIFE_YEARS = {"general": {1: 25, 2: 50, 3: 100}, "specific": {1: 15, 2: 25, 3: 50}}

# Table G1-2, by kind of loss, economic repercussion and loss of life.
_ACCEPTABLE_RISK = {
    "damage": {
        "low": {"reduced": 0.50, "expected": 0.30},
        "medium": {"reduced": 0.30, "expected": 0.20},
        "high": {"reduced": 0.25, "expected": 0.15},
    },
    "total": {
        "low": {"reduced": 0.20, "expected": 0.15},
        "medium": {"reduced": 0.15, "expected": 0.10},
        "high": {"reduced": 0.10, "expected": 0.05},
    },
}
_USUAL_RISK = _ACCEPTABLE_RISK["damage"]["medium"]["reduced"]
_GREATEST_RISK = _ACCEPTABLE_RISK["damage"]["low"]["reduced"]


def useful_life(infrastructure: Literal["general", "specific"], safety_level: Literal[1, 2, 3]) -> int:
    """The least design life of a channel, in years (Table G1-1). A specific channel serves one terminal or industry."""
    return _USEFUL_LIFE_YEARS[infrastructure][safety_level]


def acceptable_risk(
    loss: Literal["damage", "total"],
    repercussion: Literal["low", "medium", "high"],
    loss_of_life: Literal["reduced", "expected"],
) -> float:
    """The greatest acceptable probability of one incident or more in the channel's life (Table G1-2).

    The repercussion is low where the losses are up to 5 times the investment, and high above 20 times.
    """
    return _ACCEPTABLE_RISK[loss][repercussion][loss_of_life]


def passing_beams(speed: float, *, sheltered: bool, overtaking: bool, ships_per_hour: float = 1) -> float | None:
    """The distance bs between lanes, in beams. `speed` is over the ground; in shelter the table ends at 6 m/s."""
    if speed > 6 and sheltered:
        return None
    by_speed = (2.0, 2.0) if speed > 6 else (1.6, 1.4) if speed >= 4 else (1.2, 1.0)
    by_traffic = (0.5, 0.4) if ships_per_hour > 3 else (0.2, 0.2) if ships_per_hour > 1 else (0.0, 0.0)
    return (by_speed[sheltered] + by_traffic[sheltered]) * (1.5 if overtaking else 1)


def bank_beams(speed: float, *, hard: bool) -> float:
    """The clearance and margin rhsm + rhsd to one bank, in beams. `speed` is over the ground."""
    return (0.7 if speed >= 6 else 0.5 if speed > 4 else 0.3) * (2 if hard else 1)


def width(case: Case) -> Answer:
    """The nominal width Bn by the deterministic method (G1.2.4.2)."""
    risk = min(case.lifetime_risk or _USUAL_RISK, _GREATEST_RISK)
    try:
        lanes = [lane(case, case.ship, risk)]
        terms = list(lanes[0].terms)
        if case.other:
            lanes.append(lane(case, case.other, risk, opposite=not case.overtaking))
            terms += [
                term._replace(name=f"Other lane: {term.name[0].lower()}{term.name[1:]}") for term in lanes[1].terms
            ]
            terms.append(_passing(case, lanes))
    except NotCoveredError as reason:
        return Answer(not_covered=str(reason))
    hard = case.hard_banks or (case.bank_depth is not None and (case.side_slope < 3 or case.keys.bottom == "rock"))
    banks = sum(side.beam * bank_beams(side.ground_speed, hard=hard) for side in (lanes[0], lanes[-1]))
    terms.append(Term(f"Both banks, {'steep or hard' if hard else 'sloping'}", banks, f"{SECTION}, rhsm + rhsd"))
    return Answer(terms, _notes(case, lanes, risk))


def dimensions(case: Case) -> dict[str, Answer]:
    """The layout of G1.2.3, for the longer ship. The appendix has nothing on the other dimensions."""
    length = max(ship.particulars.length_overall for ship in (case.ship, case.other) if ship)
    source = "PIANC 121, G1.2.3"
    missing = Answer(not_covered="Not in the part of ROM 3.1 that PIANC 121 gives as Appendix G1.")
    return dict.fromkeys(DIMENSIONS, missing) | {
        "bend_radius": Answer(
            [Term(f"Least radius, {LEAST_RADIUS} Loa", LEAST_RADIUS * length, source)],
            [f"ROM prefers 10 Loa ({10 * length:.0f} m) or more, and a turn of at most 30 deg."],
        ),
        "straight_between_bends": Answer([Term("10 Loa, where viable", 10 * length, source)]),
    }


def _passing(case: Case, lanes: list[Lane]) -> Term:
    if not case.keys.rom.experienced_pilot:
        raise NotCoveredError("ROM's passing distances are for experienced pilots (concept.rom.experienced_pilot).")
    speed = max(each.ground_speed for each in lanes)
    ships = case.keys.ships_per_hour
    beams = passing_beams(speed, sheltered=not case.exposed, overtaking=case.overtaking, ships_per_hour=ships)
    if beams is None:
        raise NotCoveredError(
            f"In sheltered water ROM gives no passing distance above 6 m/s over the ground; here it is {speed:.2f} m/s."
        )
    name = f"{'Overtaking' if case.overtaking else 'Passing'} distance, {'exposed' if case.exposed else 'sheltered'}"
    return Term(name, beams * max(each.beam for each in lanes), f"{SECTION}, bs")


def _notes(case: Case, lanes: list[Lane], risk: float) -> list[str]:
    keys = case.keys.rom
    worst = max(lanes, key=lambda each: each.drift - each.advised_drift)
    buoyed = case.aids in ("buoys", "paired_marks")
    drifts = worst.drift > 0
    notes = {
        f"The drift angle of {math.degrees(worst.drift):.1f} deg is over the {math.degrees(worst.advised_drift):.1f} "
        "deg that ROM advises at this depth.": worst.drift > worst.advised_drift,
        f"The acceptable risk is taken as {risk:g} (study.lifetime_risk or study.rom).": risk != case.lifetime_risk,
        "Buoys are taken to swing by the water's depth; ROM leaves this to the designer "
        "(concept.rom.marking_error).": buoyed and keys.marking_error is None,
        "Manoeuvrability is by ROM's own classes (concept.rom.manoeuvrability).": keys.manoeuvrability is None,
        "An experienced pilot is assumed (concept.rom.experienced_pilot).": keys.experienced_pilot,
        "A bulbous bow is assumed (concept.rom.bulbous_bow).": drifts and keys.bulbous_bow,
        "Drift is at the reach's greatest speed; ROM asks for the least allowed (concept.rom.least_speed).": drifts
        and keys.least_speed is None,
        "The tugs are taken to put no net force across the ship (concept.rom.tug_force).": case.tugs
        and not keys.tug_force,
        "ROM's errors of position do not depend on visibility.": case.visibility is not None,
        "ROM has no class for open water; that of sloping banks and shoals is used.": case.bank_depth is None
        and not case.hard_banks,
        "ROM has no class for slopes between 1:2 and 1:3; the steeper is used.": case.bank_depth is not None
        and 2 < case.side_slope < 3,
        "ROM advises turns of at most 30 deg.": bool(case.radius) and case.turn > math.radians(30.01),
        "The other ship is given the same speed through the water.": case.other is not None,
    }
    return [note for note, applies in notes.items() if applies]
