"""The loads on a ship held parallel to the centreline, self-propelled at her planned speed, in the mean weather."""

import math

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.hull import Terms
from shipsim.kernel.motion import accelerations
from shipsim.simulation.block import Block
from shipsim.simulation.planning import on_track, probe_block, row_stations
from shipsim.simulation.voyage import Voyage

NUDGE = 1e-3
OUT_OF_REACH = -1e7  # a station
FULL_HELM = math.radians(35)
State = dict[str, np.ndarray]


def probe(voyage: Voyage, stations: np.ndarray, offsets: np.ndarray, stagger: float | None = None) -> State:
    """Stations are in waypoint order. Other ships are where they would be as she passes, unless `stagger` puts the
    first that far ahead. Those that are met anywhere are otherwise left out.

    Keys: depth_m, squat_m, ukc_m, current_east_m_s, current_north_m_s, check_helm_rad; and for each of LOAD_NAMES,
    such as bank: bank_x_n, bank_y_n, bank_n_nm and bank_helm_rad and bank_drift_rad, that it would take alone.
    """
    inputs = voyage.inputs
    channel = voyage.inputs.channel
    hull = voyage.inputs.vessel.hull
    sailed = voyage.direction.station(np.asarray(stations, float))
    rows = row_stations(channel)
    zero = np.zeros_like(sailed)
    state = on_track(channel, sailed, offsets) | {"v": zero, "rudder": zero}
    state |= {"u": np.interp(sailed, rows, voyage.intent.speed), "revs": np.interp(sailed, rows, voyage.intent.revs)}
    others, other_offsets = np.zeros((2, t.MOST_TRAFFIC, len(sailed)))
    for j, each in enumerate(voyage.encounters):
        since = np.interp(sailed, rows, voyage.arrival) - np.interp(each.at, rows, voyage.arrival)
        others[j] = each.at + inputs.traffic.ships[j, t.OTHER_ALONG] * since
        other_offsets[j] = each.offset
        if each.lanes:
            others[j] = OUT_OF_REACH
            other_offsets[j] = np.interp(sailed, each.lanes.stations, each.lanes.other)
    if stagger is not None:
        others[0] = sailed + stagger
    state |= {"other_start": others, "other_offset": other_offsets}

    block = probe_block(inputs._replace(flow=voyage.expected_flow), voyage.current)
    state["revs"] = _self_propulsion(block, state)
    found = _read(block, state, "depth", "squat", "ukc", "current_east", "current_north", "loads", "terms")
    steering = np.stack([_slope(block, state, "v", NUDGE * state["u"]), _slope(block, state, "rudder", NUDGE)], axis=-1)
    result = {f"{name}_m": found[name] for name in ("depth", "squat", "ukc")}
    result |= {f"{name}_m_s": found[name] for name in ("current_east", "current_north")}
    for name, load in zip(t.LOAD_NAMES, found["loads"], strict=False):
        push = np.column_stack(accelerations(hull, Terms(*found["terms"]), 0.0, 0.0, 0.0, *load.copy())[1:])
        result |= {f"{name}_x_n": load[t.SURGE], f"{name}_y_n": load[t.SWAY], f"{name}_n_nm": load[t.YAW]}
        sway, result[f"{name}_helm_rad"] = _balancing(steering, push)
        result[f"{name}_drift_rad"] = -sway / state["u"]
    return result | {"check_helm_rad": _check_helm(block, state, steering)}


def _read(block: Block, state: State, *names: str) -> State:
    return block.evaluate([state, state], names)


def _push(block: Block, state: State) -> np.ndarray:
    return np.column_stack(list(_read(block, state, "dv", "dr").values()))


def _slope(block: Block, state: State, name: str, nudge: np.ndarray | float) -> np.ndarray:
    above, below = (_push(block, state | {name: state[name] + by}) for by in (nudge, -nudge))
    return (above - below) / np.reshape(2 * nudge, (-1, 1))


def _balancing(steering: np.ndarray, push: np.ndarray) -> np.ndarray:
    """The sway and helm that cancel those accelerations."""
    return -(np.linalg.pinv(steering) @ push[..., None])[..., 0].T


def _self_propulsion(block: Block, state: State) -> np.ndarray:
    revs = usual = state["revs"]
    for _ in range(3):
        surge, faster = (_read(block, state | {"revs": revs + by * usual}, "du")["du"] for by in (0, NUDGE))
        revs = np.clip(revs - surge * NUDGE * usual / (faster - surge), 0.5 * usual, 3 * usual)
    return revs


def _check_helm(block: Block, state: State, steering: np.ndarray) -> np.ndarray:
    """With the drift that goes with it. Past full helm it is continued linearly, to show how far short she falls."""
    sway = state["v"]
    helm = state["rudder"]
    for _ in range(8):
        sway = np.clip(sway, -0.3 * state["u"], 0.3 * state["u"])
        helm = np.clip(helm, -FULL_HELM, FULL_HELM)
        more_sway, more_helm = _balancing(steering, _push(block, state | {"v": sway, "rudder": helm}))
        sway = sway + more_sway
        helm = helm + more_helm
    return helm
