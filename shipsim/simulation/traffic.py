"""Where the other ships are met, and the lane that the pilot takes to pass them."""

import math
from dataclasses import dataclass

import numpy as np

from shipsim.constants import KNOT
from shipsim.errors import InputError
from shipsim.kernel import tables as t
from shipsim.kernel.traffic import Traffic
from shipsim.scenario.schema import Condition, Scenario
from shipsim.ship.interaction import interaction_table
from shipsim.ship.model import Particulars
from shipsim.simulation.orders import planned_speeds
from shipsim.site.cues import perception_of
from shipsim.waterway.site import Site

# In lengths of the design ship.
AT_SD = 0.5
SETTLED_BEFORE = 2.0
SHORTEST_MOVE = 4.0
MOVE_SLOPE = 20.0  # distance sailed per metre moved over
NO_TRAFFIC = Traffic(np.zeros((0, t.OTHER_COLUMNS)), np.zeros((0, 2, 2, 2), np.float32))


@dataclass(frozen=True)
class Encounter:
    """Offsets and speed are as the design ship sails; `at` is in waypoint order."""

    ship: Particulars
    kind: str
    at: float
    speed: float  # through the water
    own_speed: float  # as planned there
    offset: float
    own_offset: float
    at_sd: float
    offset_sd: float


def encounters(scenario: Scenario, site: Site, condition: Condition) -> list[Encounter]:
    pilot = scenario.pilot
    usual = scenario.passage.offset
    found = []
    if not scenario.traffic:
        return []
    speeds = planned_speeds(scenario, site, condition)
    position_error = perception_of(scenario, site, condition).error
    for number, other in enumerate(scenario.traffic, 1):
        section = site.section_at(other.at)
        moored = other.kind == "moored"
        port, starboard = (edge / 2 for edge in site.edges_at(section, condition.outbound))  # the usual lanes
        offset = (starboard if other.kind == "overtaking" else port) if other.offset is None else other.offset
        if moored and condition.outbound:
            offset = -offset  # she lies at the same berth
        far_lane = port if offset > 0 else starboard
        if moored or usual * far_lane > 0:
            own_offset = usual
        else:
            own_offset = min(max(-offset, port), starboard) if other.offset else far_lane
        own_speed = float(np.interp(other.at, site.stations, speeds))
        speed = 0.0 if moored else scenario.speed_of(condition) if other.speed is None else other.speed
        _check_overtaking(number, other.kind, speed, own_speed, condition)
        varies = pilot.autopilot.has_spread and not moored
        wander = float(position_error[section])
        found.append(
            Encounter(
                other.model.build().particulars,
                other.kind,
                other.at,
                -speed if other.kind == "meeting" else speed,
                own_speed,
                offset,
                own_offset if other.own_offset is None else other.own_offset,
                varies * AT_SD * scenario.ship_of(condition).length if other.at_sd is None else other.at_sd,
                varies * wander if other.offset_sd is None else other.offset_sd,
            )
        )
    return found


def _check_overtaking(number: int, kind: str, speed: float, own_speed: float, condition: Condition) -> None:
    if (kind == "overtaking" and speed > 0.95 * own_speed) or (kind == "overtaken" and speed < 1.05 * own_speed):
        raise InputError(
            f'traffic[{number}].speed: in "{condition.name}", passage.plan has the design ship at '
            f'{own_speed / KNOT:.3g} kn there, so for "{kind}" the other must be at least 5 % '
            f"{'slower' if kind == 'overtaking' else 'faster'}, not {speed / KNOT:.3g} kn. Change a speed or the kind."
        )


def _in_lane_within(met: Encounter, length: float) -> float:
    """The distance before and after the meeting place for which the pilot keeps to the lane."""
    overlapping = (length + met.ship.length) * met.own_speed / abs(met.own_speed - met.speed)
    return overlapping + 3 * met.at_sd + SETTLED_BEFORE * length


def alongside(met: list[Encounter], stations: np.ndarray, length: float) -> np.ndarray:
    """Whether the pilot is attending to another ship at each station."""
    near = np.zeros(len(stations), bool)
    for each in met:
        near |= abs(stations - each.at) <= _in_lane_within(each, length)
    return near


def intended_track(met: list[Encounter], stations: np.ndarray, usual: float, length: float) -> np.ndarray:
    """The offset at each station: in her lane well before each encounter, and back after it."""
    moves = np.zeros_like(stations)
    weights = np.zeros_like(stations)
    for each in met:
        move = each.own_offset - usual
        if move:
            beyond = abs(stations - each.at) - _in_lane_within(each, length)
            share = np.clip(beyond / max(SHORTEST_MOVE * length, MOVE_SLOPE * abs(move)), 0, 1)
            weight = (1 + np.cos(math.pi * share)) / 2
            moves = moves + weight * move
            weights = weights + weight
    return usual + moves / np.maximum(weights, 1)


def pack_traffic(
    met: list[Encounter], own: Particulars, speeds: np.ndarray, depths: np.ndarray, currents: np.ndarray, density: float
) -> Traffic:
    """The design ship's speed, the depth and the current along the channel are given at each encounter."""
    if not met:
        return NO_TRAFFIC
    ships = []
    loads = []
    for each, speed, depth, current in zip(met, speeds.tolist(), depths.tolist(), currents.tolist(), strict=True):
        afloat = max(depth, 1.03 * own.draught, 1.03 * each.ship.draught)
        table = interaction_table(own, each.ship, speed, each.speed, afloat, density)
        along = 0.0 if each.kind == "moored" else each.speed + current
        size = each.ship.length_overall / 2, each.ship.beam / 2
        ships.append([along, abs(each.speed), speed, *size, table.reach, table.nearest])
        loads.append(table.loads)
    return Traffic(np.array(ships), np.array(loads, np.float32))
