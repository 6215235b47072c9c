"""One ship's lane by ROM 3.1's deterministic method (PIANC Report 121, G1.2.4.2)."""

import math
from dataclasses import dataclass

import numpy as np

from shipsim.ship.model import Ship
from shipsim.standards.case import Case, Term
from shipsim.standards.rom import drift as rom_drift

SECTION = "PIANC 121, G1.2.4.2"
GREATEST_DRIFT = math.radians(25)
LEAST_RADIUS = 5  # lengths overall
_SIGHT_ERROR = math.sin(math.radians(0.5))  # of a leading line, once for the observer and once for the marks

# With an experienced pilot, and without.
_POSITION_ERROR = {"none": (50, 100), "buoys": (25, 50), "paired_marks": (10, 20), "dgps": (10, 10)}
_CORRECTION_SECONDS = {"good": (75, 135), "medium": (90, 150), "bad": (120, 180)}
# In beams: at h/T up to 1.2, and from 1.5.
_RESPONSE = {"good": (0.10, 0.10), "medium": (0.20, 0.15), "bad": (0.30, 0.20)}
_BEND_RESPONSE = {"good": 0.2, "medium": 0.4, "bad": 0.8}


class NotCoveredError(Exception):
    """The case lies outside the method."""


@dataclass(frozen=True)
class Lane:
    terms: list[Term]
    beam: float
    ground_speed: float  # the greatest
    drift: float
    advised_drift: float


def lane(case: Case, ship: Ship, risk: float, *, opposite: bool = False) -> Lane:
    """The lane of `ship` at the case's speed through the water, on the case's course or the `opposite` one."""
    size = ship.particulars
    keys = case.keys.rom
    depth_ratio = case.depth / size.draught
    if depth_ratio <= 1:
        raise NotCoveredError(f"The water, {case.depth:.1f} m deep, does not float a draught of {size.draught:.1f} m.")
    speed = min(keys.least_speed or case.speed, case.speed)
    fair = -case.along_currents if opposite else case.along_currents
    if case.cross_current >= speed or _ground_speed(case, speed, fair).min() <= 0:
        raise NotCoveredError(f"At {speed:.1f} m/s through the water, {ship.name} makes no way against the current.")
    sines = _drift_sines(case, ship, speed, fair, opposite)
    drift = math.asin(min(sum(sines.values()), 1))
    if drift > GREATEST_DRIFT:
        raise NotCoveredError(f"The drift angle of {ship.name} is over 25 deg, where ROM's formulas end.")

    grade = manoeuvrability(case, ship)
    terms = [Term("Beam", size.beam, f"{SECTION}, B")]
    terms += [Term(f"Drift by {by}", size.length * sine, f"{SECTION}, bd") for by, sine in sines.items() if sine]
    varying = _varying_current(case, speed, fair, _CORRECTION_SECONDS[grade][not keys.experienced_pilot])
    if varying:
        terms.append(Term("Changing current", varying, f"{SECTION}, bdv"))
    response = float(np.interp(depth_ratio, (1.2, 1.5), _RESPONSE[grade]))
    aids = case.aids.replace("_", " ")
    terms += [
        Term(f"Positioning, both sides, aids: {aids}", 2 * position_error(case), f"{SECTION}, be"),
        Term(f"Response, both sides, {grade}", 2 * (1.5 - risk) * response * size.beam, f"{SECTION}, br"),
        Term("Marking, both sides", 2 * marking_error(case), f"{SECTION}, bb"),
    ]
    if case.radius:
        terms += _bend(ship, case.radius, depth_ratio, grade, risk)
    fastest = float(_ground_speed(case, case.speed, fair).max())
    return Lane(terms, size.beam, fastest, drift, rom_drift.advised_limit(depth_ratio))


def manoeuvrability(case: Case, ship: Ship) -> str:
    """ROM's classes are not PIANC's: a laden tanker is medium, and bad is for disabled or neglected ships."""
    return case.keys.rom.manoeuvrability or ("good" if ship.kind == "ferry" else "medium")


def position_error(case: Case) -> float:
    if case.aids == "leading_line":
        return case.leading_line_range * _SIGHT_ERROR
    return _POSITION_ERROR[case.aids][not case.keys.rom.experienced_pilot]


def marking_error(case: Case) -> float:
    if case.keys.rom.marking_error is not None:
        return case.keys.rom.marking_error
    if case.aids == "leading_line":
        return case.leading_line_range * _SIGHT_ERROR
    # ROM leaves a buoy's swing to the designer.
    return case.depth if case.aids in ("buoys", "paired_marks") else 0.0


def _ground_speed(case: Case, speed: float, fair: np.ndarray) -> np.ndarray:
    return np.sqrt(speed**2 - case.cross_currents**2) + fair


def _drift_sines(case: Case, ship: Ship, speed: float, fair: np.ndarray, opposite: bool) -> dict[str, float]:
    """Each cause's share of the sine of the drift angle, at the place where their algebraic sum is greatest."""
    size = ship.particulars
    keys = case.keys.rom
    wind_angles = np.pi - case.wind_angles if opposite else case.wind_angles
    wave_angles = np.pi - case.wave_angles if opposite else case.wave_angles
    ground = _ground_speed(case, speed, fair)
    ahead = case.wind_speed * np.cos(wind_angles) + ground
    abeam = case.wind_speed * np.sin(wind_angles)
    wind, current, waves, end_on = np.broadcast_arrays(
        case.wind_sides * rom_drift.by_wind(ship, case.depth, speed, ahead, abeam, keys.bulbous_bow),
        case.current_sides * rom_drift.by_current(case.cross_currents, fair, ground),
        case.wave_sides * rom_drift.by_waves(size, case.depth, speed, case.wave_height, wave_angles, keys.bulbous_bow),
        np.sin(wave_angles) <= math.sin(math.radians(10)),
    )
    # The table gives a drift even in head and following seas. It has no side, so it takes the worse.
    waves = np.where(end_on, np.copysign(waves, wind + current), waves)
    total = wind + current + waves
    worst = np.abs(total).argmax()
    side = math.copysign(1, total[worst])
    sines = {"wind": wind, "current": current, "waves": waves}
    tugs = rom_drift.by_tugs(size, case.depth, speed, keys.tug_force, keys.bulbous_bow)
    return {by: round(side * float(sine[worst]), 12) for by, sine in sines.items()} | {"tugs": tugs}


def _varying_current(case: Case, speed: float, fair: np.ndarray, seconds: float) -> float:
    """bdv, from the greatest change of the current's drift within ROM's length of influence, 2 V tc."""
    ground = _ground_speed(case, speed, fair)
    sines = case.current_sides * rom_drift.by_current(case.cross_currents, fair, ground)
    if len(sines) < 2 or case.length <= 0:
        return 0.0
    steps = math.ceil(2 * ground.max() * seconds / case.length * (len(sines) - 1))

    def greatest_change(values: np.ndarray) -> float:
        windows = np.lib.stride_tricks.sliding_window_view(values, min(steps + 1, len(values)))
        return float(np.ptp(windows, axis=1).max())

    change = greatest_change(sines)
    if case.radius:  # turning in a uniform current is ROM's bend in constant conditions
        change = min(change, greatest_change(np.hypot(case.cross_currents, fair)) / speed)
    return round(speed * seconds * change, 6)


def _bend(ship: Ship, radius: float, depth_ratio: float, grade: str, risk: float) -> list[Term]:
    size = ship.particulars
    lengths = radius / size.length_overall
    if lengths < LEAST_RADIUS - 1e-9:
        raise NotCoveredError(
            f"The radius is {math.floor(100 * lengths) / 100} Loa of {ship.name}; "
            f"ROM's widths hold from {LEAST_RADIUS} Loa ({LEAST_RADIUS * size.length_overall:.0f} m)."
        )
    pivot = float(np.interp(depth_ratio, (1.2, 1.5), (1 / 2, 2 / 3)))
    return [
        Term("Bend, swing of the stern", (pivot * size.length_overall) ** 2 / (2 * radius), f"{SECTION}, bdc"),
        Term(
            f"Bend, response, both sides, {grade}",
            2 * _BEND_RESPONSE[grade] * (1.5 - risk) * size.beam,
            f"{SECTION}, brc",
        ),
    ]
