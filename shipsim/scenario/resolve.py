"""From a scenario's tables to a `Scenario` that stands alone, with the files that it names read or anchored."""

from pathlib import Path
from typing import Any

from shipsim.errors import InputError
from shipsim.kernel.tables import MOST_TRAFFIC
from shipsim.scenario import bundled
from shipsim.scenario.autopilot_file import AutopilotFile
from shipsim.scenario.base import Table, check_format, dotted, read_file, validate
from shipsim.scenario.checks import check
from shipsim.scenario.climate import Climate, drawn_conditions
from shipsim.scenario.paths import anchored
from shipsim.scenario.route_file import inline_route
from shipsim.scenario.schema import MOST_CONDITIONS, Scenario
from shipsim.scenario.ship_file import ShipFile


def resolve(data: dict[str, Any], source: Path | str, folder: Path | None = None) -> Scenario:
    """Validate a scenario's tables, first reading the ships and autopilot that they name, from `folder`."""

    def inline(table: Any, location: tuple[str | int, ...], kind: str, model: type[Table]) -> None:
        value = table.get(location[-1]) if isinstance(table, dict) else None
        if isinstance(value, dict) and list(value) == ["model"]:
            value = table[location[-1]] = value["model"]
        if isinstance(value, str | Path):
            try:
                table[location[-1]] = read_file(bundled.find(kind, value, folder), model)
            except InputError as error:
                raise InputError(f"{source}: {dotted(location)}: {error}") from None
        elif isinstance(value, dict):
            check_format(value, f"{source}: {dotted(location)}")

    check_format(data, source)  # first, since a later format may name its files in other ways
    _draw_climate(data, source)
    records = data.get("records")
    if isinstance(records, dict):
        records |= {key: anchored(entry, folder) for key, entry in records.items()}
    channel = data.get("channel")
    if isinstance(channel, dict) and "bathymetry" in channel:
        channel["bathymetry"] = anchored(channel["bathymetry"], folder)
    inline_route(channel, source, folder)
    inline(data.get("ship"), ("ship", "model"), "models", ShipFile)
    inline(data.get("pilot"), ("pilot", "autopilot"), "autopilots", AutopilotFile)
    conditions = data.get("conditions")
    if isinstance(conditions, list):
        if len(conditions) > MOST_CONDITIONS:
            raise InputError(
                f"{source}: conditions: has {len(conditions)} entries; the most allowed is {MOST_CONDITIONS}."
            )
        for place, condition in enumerate(conditions):
            inline(condition, ("conditions", place, "ship"), "models", ShipFile)
            if isinstance(condition, dict) and isinstance(condition.get("current"), dict):
                condition["current"] = anchored(condition["current"], folder)
    traffic = data.get("traffic")
    if isinstance(traffic, list):
        for place, other in enumerate(traffic[: MOST_TRAFFIC + 1]):
            inline(other, ("traffic", place, "model"), "models", ShipFile)
    scenario = validate(data, Scenario, source)
    try:
        check(scenario)
    except InputError as error:
        raise InputError(f"{source}: {str(error).rstrip('.')}.") from None
    return scenario


def is_drawn(condition: Any) -> bool:
    return isinstance(condition, dict) and condition.get("drawn") is True


class _ClimateAlone(Table):
    climate: Climate


def _draw_climate(data: dict[str, Any], source: Path | str) -> None:
    """Add the climate's conditions after the file's own, unless they are there already."""
    given = data.get("conditions", [])
    if data.get("climate") is None or not isinstance(given, list) or any(map(is_drawn, given)):
        return
    drawn = drawn_conditions(validate({"climate": data["climate"]}, _ClimateAlone, source).climate)
    if len(given) + len(drawn) > MOST_CONDITIONS:
        raise InputError(
            f"{source}: climate.count: {len(drawn)} drawn and {len(given)} other conditions are more than the "
            f"{MOST_CONDITIONS} allowed; lower the count."
        )
    data["conditions"] = [*given, *(each | {"drawn": True} for each in drawn)]
