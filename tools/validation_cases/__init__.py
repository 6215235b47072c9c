"""Published values beside ours. The validation page and the tests both read them from here.

To add a topic, add a module with TITLE, TEXT, ORDER (its place on the page) and a function `cases()`.
A function `appendix()` may give a further section, for figures that do not suit the table.
"""

import csv
import math
import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

DATA = Path(__file__).resolve().parents[2] / "tests" / "data"


@dataclass(frozen=True)
class Target:
    low: float
    high: float
    words: str
    sign_only: bool = False  # any size will do, so it never counts as met


@dataclass(frozen=True)
class Case:
    quantity: str
    published: float
    source: str
    ours: float | None  # None where the ship never reached the figure
    # "fitted": something was tuned to this value. "reproduced": the source calculates it by the same method.
    basis: Literal["predicted", "fitted", "reproduced"] = "predicted"
    target: Target | None = None
    unit: str = ""
    digits: int = 2
    known_miss: str = ""  # why the target is missed. The tests then expect the miss, and the page prints the reason.
    stored: bool = False  # `ours` is read from a file, so it says nothing of the code as it is now

    @property
    def met(self) -> bool | None:
        return self.target and self.ours is not None and self.target.low <= self.ours <= self.target.high

    @property
    def check(self) -> Literal["met", "missed", "sign only", "stored", "no target"]:
        """How the summary counts it."""
        if self.target is None:
            return "no target"
        if not self.met:
            return "missed"
        if self.stored:
            return "stored"
        return "sign only" if self.target.sign_only else "met"


def percent(published: float, share: float) -> Target:
    room = abs(published) * share / 100
    return Target(published - room, published + room, f"±{share:g} %")


def within(published: float, room: float, unit: str = "") -> Target:
    return Target(published - room, published + room, f"±{room:g} {unit}".strip())


def between(low: float, high: float = math.inf) -> Target:
    return Target(low, high, f"{low:g} to {high:g}" if math.isfinite(high) else f"{low:g} or more")


def same_sign(published: float) -> Target:
    low, high = (math.ulp(0), math.inf) if published > 0 else (-math.inf, -math.ulp(0))
    return Target(low, high, "sign only", sign_only=True)


def topics() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(__path__) if not found.name.startswith("_")]
    return sorted((import_module(f"{__name__}.{name}") for name in names), key=lambda topic: topic.ORDER)


@cache
def cases_of(topic: ModuleType) -> tuple[Case, ...]:
    return tuple(topic.cases())


def table(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
