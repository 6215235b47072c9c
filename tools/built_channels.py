"""Sail the channels of tests/data/built-channels.csv with their largest ships, and write tools/built_channels.json.

Run it again after a change to the pilot, the ship or the limits. It takes some minutes.
`python tools/validation.py --stored` does so, and then writes the validation page.
"""

import json
from pathlib import Path
from typing import Any

from validation_cases import table
from validation_cases._straight import SIDE_SLOPE, ship, straight

import shipsim
from shipsim.files import write_text
from shipsim.scenario.schema import Scenario

STORED = Path(__file__).with_suffix(".json")
LENGTH = 3000  # m
RUNS = 1000
LEAST_DEPTH_RATIO = 1.2
CALM = {"name": "calm"}
WIND = {"name": "wind", "wind": {"speed": "20 kn", "from": 90}}
CHANNELS = {row["channel"]: row for row in table("built-channels.csv")}
KEYS = ("width_m", "less_careful_width_m", "spare_m", "fits", "failed")


def scenario_of(name: str, **changes: str) -> Scenario:
    """`changes` replace cells of the channel's row."""
    row = CHANNELS[name] | changes
    draught = float(row["draught_m"])
    model = ship(row["type"], float(row["loa_m"]), float(row["beam_m"]), draught)
    depth = max(float(row["depth_m"]), LEAST_DEPTH_RATIO * draught)
    slope = float(row["side_slope"] or SIDE_SLOPE)
    calm = straight(model, LENGTH, float(row["width_m"]), depth, row["banks"], row["speed_kn"], slope)
    return calm.changed({"conditions": [CALM, WIND]})


def widths(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """By condition."""
    results = shipsim.run(scenario, runs=RUNS, sensitivity=False)
    found = {}
    for condition, runs in zip(results.conditions, results.simulation.runs, strict=True):
        summary = condition.reaches[0].summary()
        kicked = float((runs.figures["kicks"] > 0).mean())
        found[condition.name] = {key: summary[key] for key in KEYS} | {"kicked": kicked}
    return found


def risk_in_wind(name: str) -> dict[str, float]:
    (found,) = shipsim.risk(scenario_of(name).changed({"conditions": [WIND]})).conditions
    return {"probability": found.probability, "low": found.interval[0], "high": found.interval[1]}


def sail(name: str) -> dict[str, Any]:
    """A channel that does not fit is sailed again without its banks, to show how much of the miss is theirs."""
    found = widths(scenario_of(name))
    if all(each["fits"] for each in found.values()):
        return found
    return found | {"without_banks": widths(scenario_of(name, banks="none"))}


def save(measured: dict[str, Any]) -> None:
    rounded = json.loads(json.dumps(measured), parse_float=lambda text: float(f"{float(text):.4g}"))
    write_text(STORED, json.dumps(rounded, indent=1) + "\n")
    print(f"Wrote {STORED}")


def write() -> None:
    save({name: sail(name) | {"risk": risk_in_wind(name)} for name in CHANNELS})


if __name__ == "__main__":
    write()
