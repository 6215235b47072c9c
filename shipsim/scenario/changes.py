"""A copy of a scenario with some keys changed, by the caller or by one of its alternatives."""

import re
from collections.abc import Mapping
from typing import Any

from shipsim.errors import InputError
from shipsim.scenario.channel_files import forget_file, forget_names
from shipsim.scenario.keys import parts_of, put
from shipsim.scenario.resolve import forget_drawn, resolve, resolve_alternative, spelling, tables_of
from shipsim.scenario.schema import Scenario


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    data = tables_of(scenario)
    for key, value in changes.items():
        parts = parts_of(key)
        if parts[:2] in (["channel", "width"], ["channel", "depth"], ["channel", "radius"]) and parts[2:]:
            _spread(data["channel"], parts[1])
        put(data, key, value)
        if parts in (["channel", "waypoints"], ["channel", "edges"]):
            forget_file(data["channel"], parts[1])
        if parts == ["channel", "waypoints"] and "channel.waypoint_names" not in changes:
            forget_names(data["channel"], data["channel"]["waypoints"])
    if any(re.match(r"climate\b", key) for key in changes):
        forget_drawn(data)
    return resolve(data, scenario.name)


def alternative_of(scenario: Scenario, name: str) -> Scenario:
    base = scenario.model_copy(update={"alternatives": ()}) if scenario.alternatives else scenario
    for alternative in scenario.alternatives:
        if spelling(alternative.name) == spelling(name):
            return resolve_alternative(base, tables_of(base), alternative, scenario.name, None)
    if spelling(name) == spelling(scenario.name):
        return base
    names = ", ".join(f'"{each.name}"' for each in scenario.alternatives)
    known = f"choose from {names}" if names else "the scenario has no [[alternatives]]"
    raise InputError(f'alternative: there is none called "{name}"; {known}.')


def _spread(channel: dict[str, Any], key: str) -> None:
    """Repeat a single value for every leg or corner, so that one of them can be changed alone."""
    if isinstance(channel[key], str | int | float):
        channel[key] = [channel[key]] * (len(channel["waypoints"]) - (2 if key == "radius" else 1))
