"""A copy of a scenario with some keys changed."""

import re
from collections.abc import Mapping
from typing import Any

from shipsim.scenario.keys import parts_of, put
from shipsim.scenario.resolve import is_drawn, resolve
from shipsim.scenario.route_file import forget_file
from shipsim.scenario.schema import Scenario


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    data = scenario.model_dump(mode="json", by_alias=True)
    data["pilot"]["law"] = scenario.pilot.law
    for key, value in changes.items():
        parts = parts_of(key)
        if parts[:2] in (["channel", "width"], ["channel", "depth"], ["channel", "radius"]) and parts[2:]:
            _spread(data["channel"], parts[1])
        put(data, key, value)
        if parts in (["channel", "waypoints"], ["channel", "edges"]):
            forget_file(data["channel"], parts[1])
    if any(re.match(r"climate\b", key) for key in changes) and isinstance(data["conditions"], list):
        data["conditions"] = [each for each in data["conditions"] if not is_drawn(each)]
        if not data["conditions"]:
            del data["conditions"]
    return resolve(data, scenario.name)


def _spread(channel: dict[str, Any], key: str) -> None:
    """Repeat a single value for every leg or corner, so that one of them can be changed alone."""
    if isinstance(channel[key], str | int | float):
        channel[key] = [channel[key]] * (len(channel["waypoints"]) - (2 if key == "radius" else 1))
