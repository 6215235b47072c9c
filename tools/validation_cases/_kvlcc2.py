"""KVLCC2's published manoeuvres, which several topics share."""

from collections.abc import Iterator
from functools import cache

import shipsim
from shipsim.scenario import bundled
from shipsim.scenario.trials_file import read_trials
from validation_cases import Case, percent, within

TURNS = (35, -35)
ZIGZAGS = ((10, 10), (-10, 10), (20, 20), (-20, 20))
WORDS = {"advance_l": "advance", "transfer_l": "transfer", "tactical_diameter_l": "tactical diameter"}


def marin() -> dict:
    return read_trials(bundled.folder("models") / "trials" / "kvlcc2_marin.toml").model_dump()


def paper(turns: list[tuple[float, float]], overshoots: list[list[float]]) -> dict:
    return {
        "turns": [{"advance_l": advance, "tactical_diameter_l": diameter} for advance, diameter in turns],
        "zigzags": [{"overshoots_deg": each} for each in overshoots],
    }


def sail(ship) -> dict:
    return shipsim.trial(ship, speed="15.5 kn", turns=TURNS, zigzags=ZIGZAGS).figures


@cache
def sailed(name: str) -> dict:
    return sail(bundled.folder("models") / f"{name}.toml")


def compare(ours: dict, published: dict, source: str, basis, share=None, degrees=None) -> Iterator[Case]:
    """`share` is the target for advance and tactical diameter in per cent, and `degrees` that for overshoots."""
    for found, given in zip(ours["turns"], published["turns"], strict=True):
        for key, words in WORDS.items():
            value = given.get(key)
            if value:
                target = percent(value, share) if share and key != "transfer_l" else None
                yield Case(f"Turn {found['rudder_deg']:+g}, {words}", value, source, found[key], basis, target, "L")
    for found, given in zip(ours["zigzags"], published["zigzags"], strict=True):
        for swing, value in enumerate(given["overshoots_deg"][:2]):
            name = f"Zig-zag {found['rudder_deg']:+g}/{found['heading_deg']:g}, overshoot {swing + 1}"
            target = within(value, degrees, "deg") if degrees else None
            yield Case(name, value, source, [*found["overshoots_deg"], None, None][swing], basis, target, "deg", 1)
