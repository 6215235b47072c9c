"""What pilots would not accept in a reach, however wide it is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shipsim.scenario.schema import Condition, Scenario
from shipsim.simulation.outcomes import Runs
from shipsim.standards.pianc.limits import NET_CLEARANCE, drift_limit_deg, manoeuvrability_margin
from shipsim.studies.widths.handling import under_way
from shipsim.studies.widths.keel import waves_along
from shipsim.waterway.site import Site

HARD_HELM_SHARE = 0.05  # of the runs, at one section
# By kind: the ending of its JSON keys, and its message.
KINDS = {
    "hard_helm": (
        "share",
        "The rudder is held above 20 deg for 30 s or more in {value:.0%} of the runs at {km:.1f} km, which leaves "
        "little in reserve. Ease the bend, raise the speed or limit the weather.",
    ),
    "drift": (
        "deg",
        "The mean drift angle is {value:.1f} deg at {km:.1f} km, above the {limit:.0f} deg of PIANC 121, Table 4.2. "
        "Raise the speed, or limit the cross wind and current.",
    ),
    "keel_clearance": (
        "m",
        "The net keel clearance falls to {value:.2f} m at {km:.1f} km, below the {limit:.1f} m of PIANC 121, 2.1.2.7. "
        "{remedy} the reach, slow down or wait for the tide.",
    ),
    "manoeuvrability_margin": (
        "m",
        "The mean clearance after squat and heel is {value:.2f} m at {km:.1f} km, below the manoeuvrability margin of "
        "{limit:.2f} m (PIANC 121, 2.1.2.8). {remedy} the reach, slow down or wait for the tide.",
    ),
}


@dataclass(frozen=True)
class Flag:
    """A limit that is passed, at the section where it is passed furthest."""

    kind: str
    station: float
    value: float
    limit: float
    over_a_bank: bool = False  # a hull was beyond a toe there

    @cached_property
    def message(self) -> str:
        remedy = "Widen or deepen" if self.over_a_bank else "Deepen"
        return KINDS[self.kind][1].format(value=self.value, limit=self.limit, km=self.station / 1000, remedy=remedy)

    @cached_property
    def unit(self) -> str:
        return KINDS[self.kind][0]

    def summary(self) -> dict[str, Any]:
        figures = {f"value_{self.unit}": self.value, f"limit_{self.unit}": self.limit}
        return {"kind": self.kind, "at_m": self.station, **figures, "message": self.message}


def checks_in_words() -> str:
    return (
        f"Each reach is checked, as far as the runs got, for rudder held above 20 deg in more than "
        f"{100 * HARD_HELM_SHARE:g} % of the runs, drift beyond PIANC's Table 4.2, a net keel clearance under "
        f"{NET_CLEARANCE:g} m, and too small a manoeuvrability margin."
    )


def reach_flags(scenario: Scenario, site: Site, condition: Condition, runs: Runs, reach: int) -> list[Flag]:
    sections = np.flatnonzero(site.reach_of_section == reach)
    flags = []
    bend = site.reaches[reach].kind == "bend"
    for kind, values, limit, sign in _checks(scenario, site, condition, runs, sections, bend):
        limits = np.broadcast_to(limit, values.shape)
        excess = sign * (values - limits)
        if (excess > 0).any():
            worst = int(np.nanargmax(excess))
            station = float(site.stations[sections[worst]])
            over_a_bank = _beyond_a_toe(site, condition, runs, station, scenario.ship_of(condition).overall)
            flags.append(Flag(kind, station, float(values[worst]), float(limits[worst]), over_a_bank))
    return flags


def _beyond_a_toe(site: Site, condition: Condition, runs: Runs, station: float, length: float) -> bool:
    port, starboard = site.port_edge, site.starboard_edge
    if condition.outbound:
        port, starboard = -starboard, -port
    beyond = (runs.profiles["port"].least < port) | (runs.profiles["starboard"].most > starboard)
    return bool(beyond[np.abs(site.stations - station) <= length / 2 + site.spacing].any())


def _checks(
    scenario: Scenario, site: Site, condition: Condition, runs: Runs, sections: np.ndarray, bend: bool
) -> Iterator[tuple[str, np.ndarray, np.ndarray | float, int]]:
    """Kind, values, limit, and 1 for an upper limit or -1 for a lower."""
    profiles = runs.profiles
    ship = scenario.ship_of(condition)
    depth = runs.loads["depth_m"][sections]
    # The limits on helm and drift are for a ship that makes way, not one that stops with her engine astern.
    steering = np.where(under_way(scenario, site, condition, runs)[sections], 1.0, np.nan)
    yield "hard_helm", steering * profiles["hard_helm"].mean[sections], HARD_HELM_SHARE, 1
    # The table's angle includes the set of the current, which shows in the crab angle and not in the leeway.
    drift = np.fmax(np.abs(profiles["crab"].mean[sections]), np.abs(profiles["drift"].mean[sections]))
    yield "drift", steering * np.degrees(drift), drift_limit_deg(depth / ship.draught, bend), 1
    yield "keel_clearance", profiles["ukc"].least[sections], NET_CLEARANCE, -1
    # The margin is an average in time, so wave motion does not come off it.
    margin = (profiles["ukc"].mean + waves_along(scenario, site, condition, runs))[sections]
    yield "manoeuvrability_margin", margin, manoeuvrability_margin(ship.draught), -1
