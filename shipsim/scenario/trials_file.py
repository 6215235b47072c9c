"""A ship's measured trial figures, under the keys of `shipsim trial --json`. docs/trials.md describes them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from shipsim.errors import InputError
from shipsim.formats.text import read_text
from shipsim.scenario.base import LIMIT_BYTES, Prose, Table, read_toml, validate
from shipsim.scenario.units import Number, Speed

MOST_OF_A_KIND = 24
Lengths = Annotated[Number, Field(gt=0, le=100)]

# What `shipsim trial --json` gives beyond the figures that can be fitted.
OTHER_OUTPUT = {
    "": {
        "ship",
        "length_m",
        "shallow_water",
        "revolutions_rpm",
        "spiral",
        "stability",
        "imo",
        "files",
        "assumptions",
        "warnings",
    },
    "turns": {"time_to_90_s", "time_to_180_s", "steady_diameter_l", "steady_speed_m_s", "steady_drift_deg"},
    "zigzags": {"initial_turning_l", "nomoto"},
    "stop": {"head_reach_l", "side_reach_l", "heading_change_deg", "time_s"},
}


class TurnFigures(Table):
    rudder_deg: Number
    advance_l: Lengths | None = None
    transfer_l: Lengths | None = None
    tactical_diameter_l: Lengths | None = None


class ZigzagFigures(Table):
    rudder_deg: Number
    heading_deg: Number
    overshoots_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...] = Field(max_length=6)


class StopFigures(Table):
    track_reach_l: Lengths | None = None


class TrialsFile(Table):
    source: Prose = ""
    speed: Speed | None = Field(default=None, gt=0)
    speed_m_s: Number | None = Field(default=None, gt=0)
    depth_ratio: Number | None = Field(default=None, gt=1)
    turns: tuple[TurnFigures, ...] = Field(default=(), max_length=MOST_OF_A_KIND)
    zigzags: tuple[ZigzagFigures, ...] = Field(default=(), max_length=MOST_OF_A_KIND)
    stop: StopFigures | None = None


def read_trials(path: Path) -> TrialsFile:
    """From TOML, or from the JSON that `shipsim trial` printed."""
    text = read_text(path, LIMIT_BYTES)
    try:
        data = json.loads(text) if text.lstrip().startswith("{") else read_toml(path)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}.") from None
    return trials_of(data, path)


def trials_of(data: Mapping[str, Any], source: Path | str) -> TrialsFile:
    if "beam" in data:
        raise InputError(f"{source}: this is a ship, not trial figures. The order is: shipsim fit SHIP TRIALS.")
    trials = validate(_figures_only(data, ""), TrialsFile, source)
    if trials.speed and trials.speed_m_s:
        raise InputError(f"{source}: gives both speed and speed_m_s; keep one.")
    return trials


def _figures_only(table: Any, name: str) -> Any:
    if not isinstance(table, Mapping):
        return table
    figures = {key: value for key, value in table.items() if key not in OTHER_OUTPUT[name]}
    for key in () if name else figures.keys() & {"turns", "zigzags", "stop"}:
        value = figures[key]
        figures[key] = (
            [_figures_only(each, key) for each in value] if isinstance(value, list) else _figures_only(value, key)
        )
    return figures
