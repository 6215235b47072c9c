"""Conditions drawn from distributions of wind, current and water level. docs/scenario.md gives the method."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt, model_validator

from shipsim.constants import KNOT
from shipsim.scenario.base import Table, as_word
from shipsim.scenario.units import Length, Number, Speed, format_quantity
from shipsim.scenario.weather import Bearing, CurrentSpeed

Level = Annotated[Length, Field(ge=-50, le=50)]
Share = Annotated[Number, Field(ge=0)]
MOST_CLASSES = 64
FEWEST_BANDS = 3
MOST_BANDS = 8

# Part of a distribution: its share of the passages, and the value that stands for it.
Classes = list[tuple[float, Any]]


class Sector(Table):
    from_: Bearing = Field(alias="from")
    share: Share


class Stream(Table):
    speed: CurrentSpeed
    towards: Bearing
    share: Share


class Stage(Table):
    level: Level
    share: Share


def _some_share(classes: tuple[Sector | Stream | Stage, ...] | None) -> None:
    if classes and not any(each.share for each in classes):
        raise ValueError("every share is 0; give at least one above it")


def _as_shares(classes: Classes) -> Classes:
    total = sum(share for share, _ in classes)
    return [(share / total, value) for share, value in classes if share]


class WindClimate(Table):
    """Weibull's distribution of the mean speed at 10 m, the same from every direction."""

    scale: Speed = Field(ge=0.5 * KNOT, le=100 * KNOT)
    shape: Number = Field(default=2.0, ge=0.5, le=10)
    up_to: Speed = Field(ge=KNOT, le=100 * KNOT)  # no ship sails in more
    rose: tuple[Sector, ...] = Field(min_length=1, max_length=MOST_CLASSES)

    @model_validator(mode="after")
    def _blows(self) -> Self:
        _some_share(self.rose)
        return self

    def bands(self, count: int) -> Classes:
        """Bands of equal steps in wind pressure, each at its top speed, so they crowd towards the limit."""
        edges = self.up_to * np.sqrt(np.arange(count + 1) / count)
        reduced = (edges / self.scale) ** self.shape
        shares = np.exp(-reduced[:-1]) * -np.expm1(-np.diff(reduced))
        return _as_shares(list(zip(np.maximum(shares, 1e-100).tolist(), edges[1:].tolist(), strict=True)))


class CurrentClimate(Table):
    """A tidal stream that reverses, or classes with their shares."""

    amplitude: CurrentSpeed | None = None
    towards: Bearing | None = None  # of the flood
    classes: Annotated[tuple[Stream, ...], Field(min_length=1, max_length=MOST_CLASSES)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if {key for key, value in self if value is not None} not in ({"amplitude", "towards"}, {"classes"}):
            raise ValueError("give both amplitude and towards, or else classes = [{ speed, towards, share }, ...]")
        _some_share(self.classes)
        return self

    def streams(self, steps: int) -> Classes:
        """A sine's flood and ebb, each in equal steps of speed, taken at their top."""
        if self.classes:
            return _as_shares([(each.share, (each.speed, each.towards)) for each in self.classes])
        if not self.amplitude or self.towards is None:
            return [(1.0, None)]
        return [
            ((math.asin(step / steps) - math.asin((step - 1) / steps)) / math.pi, (self.amplitude * step / steps, way))
            for way in (self.towards, (self.towards + math.pi) % math.tau)
            for step in range(1, steps + 1)
        ]


class LevelClimate(Table):
    """A tide between two levels, or classes with their shares."""

    low: Level | None = None
    high: Level | None = None
    at_least: Level | None = None  # no ship sails on less
    classes: Annotated[tuple[Stage, ...], Field(min_length=1, max_length=MOST_CLASSES)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"low", "high"}, {"low", "high", "at_least"}, {"classes"}):
            raise ValueError("give low and high, perhaps with at_least, or else classes = [{ level, share }, ...]")
        if self.low is not None and self.high is not None and max(self.low, self.at_least or self.low) >= self.high:
            raise ValueError("high must be above low and at_least; for one level, give classes = [{ level, share }]")
        _some_share(self.classes)
        return self

    def levels(self, steps: int) -> Classes:
        """A sine's levels in equal steps, taken at their bottom."""
        if self.low is None or self.high is None:
            return _as_shares([(each.share, each.level) for each in self.classes or ()])
        least = self.low if self.at_least is None else max(self.low, self.at_least)
        edges = np.linspace(least, self.high, steps + 1)
        phases = np.arcsin(np.clip(2 * (edges - self.low) / (self.high - self.low) - 1, -1, 1))
        return _as_shares(list(zip(np.diff(phases).tolist(), edges[:-1].tolist(), strict=True)))


class Climate(Table):
    passages_per_year: Number = Field(gt=0, le=1_000_000)
    count: StrictInt = Field(default=48, ge=1, le=200)
    seed: StrictInt = Field(default=1, ge=0, le=2**63 - 1)  # its own, so that a new study.seed sails the same weather
    direction: Annotated[Literal["inbound", "outbound", "both"], BeforeValidator(as_word)] = "inbound"
    wind: WindClimate | None = None
    current: CurrentClimate | None = None
    water_level: LevelClimate | None = None

    @model_validator(mode="after")
    def _has_weather(self) -> Self:
        if not (self.wind or self.current or self.water_level):
            raise ValueError("give at least one of wind, current and water_level")
        least = max(map(len, self.factors(1))) * (FEWEST_BANDS if self.wind else 1)
        if self.count < least:
            raise ValueError(f"a count of {self.count} cannot reach every class; give a count of {least} or more")
        return self

    def factors(self, steps: int) -> list[Classes]:
        """The classes of wind direction, current, level and direction of travel, with tides in that many steps."""
        return [
            _as_shares([(each.share, each.from_) for each in self.wind.rose]) if self.wind else [(1.0, None)],
            self.current.streams(steps) if self.current else [(1.0, None)],
            self.water_level.levels(steps) if self.water_level else [(1.0, 0.0)],
            [(0.5, "inbound"), (0.5, "outbound")] if self.direction == "both" else [(1.0, self.direction)],
        ]


def drawn_conditions(climate: Climate) -> list[dict[str, Any]]:
    """Up to `count` conditions, as a file would give them, whose passages add up to the climate's."""
    wind = climate.wind
    factors = climate.factors

    def size(steps: int) -> int:
        return math.prod(map(len, factors(steps)))

    # As fine as the count allows while every combination is still sailed, with twice as many bands as tidal steps.
    steps = max((n for n in range(1, MOST_BANDS + 1) if size(n) * (2 * n if wind else 1) <= climate.count), default=1)
    count = min(max(climate.count // size(steps), FEWEST_BANDS), MOST_BANDS)
    bands = wind.bands(count) if wind else [(1.0, None)]
    rng = np.random.default_rng(climate.seed)
    left = climate.count
    conditions = []
    for place, (band, speed) in enumerate(bands[::-1]):
        # The risk lies in the band at the limit, so it may take half, if that leaves the others every class.
        room = left // (len(bands) - place)
        if place == 0:
            room = max(room, min(left // 2, left - (len(bands) - 1) * max(map(len, factors(steps)))))
        chosen = _combinations(factors(steps), room, rng)
        left -= len(chosen)
        conditions += [_condition(climate.passages_per_year * band * share, speed, *each) for share, each in chosen]
    return [each | {"name": f"climate {number}: {each['name']}"} for number, each in enumerate(conditions, 1)]


def _combinations(factors: list[Classes], room: int, rng: np.random.Generator) -> Classes:
    """Every combination if there is room. Else a Latin hypercube over the classes, weighted by their shares."""
    sizes = [len(classes) for classes in factors]
    if math.prod(sizes) <= room:
        picks = list(np.ndindex(*sizes))
    else:
        columns = [rng.permutation(np.resize(rng.permutation(size), room)).tolist() for size in sizes]
        spare = (tuple(map(int, rng.integers(sizes))) for _ in range(20 * room))  # in place of any repeats
        picks = sorted(list(dict.fromkeys([*zip(*columns, strict=True), *spare]))[:room])
    rows: np.ndarray = np.array(picks)
    weights = np.ones(len(picks))
    for _ in range(50):  # iterative proportional fitting, towards each class's own share
        for column, classes in zip(rows.T, factors, strict=True):
            weights *= np.array([share for share, _ in classes])[column] / np.bincount(column, weights)[column]
    values = [[classes[k][1] for classes, k in zip(factors, pick, strict=True)] for pick in picks]
    return list(zip((weights / weights.sum()).tolist(), values, strict=True))


def _condition(
    passages: float, speed: float | None, from_: float, stream: tuple[float, float] | None, level: float, way: str
) -> dict[str, Any]:
    condition: dict[str, Any] = {"passages_per_year": passages, "water_level": level, "direction": way}
    words = []
    if speed is not None:
        condition["wind"] = {"speed": format_quantity(speed, "speed"), "from": format_quantity(from_, "angle")}
        words.append(f"wind {speed / KNOT:.0f} kn from {math.degrees(from_):.0f}")
    if stream:
        flow, towards = stream
        condition["current"] = {"speed": format_quantity(flow, "speed"), "towards": format_quantity(towards, "angle")}
        words.append(f"current {flow / KNOT:.1f} kn to {math.degrees(towards):.0f}")
    words += [f"level {level:.1f} m"] * bool(level) + [way] * (way == "outbound")
    return condition | {"name": ", ".join(words) or "calm"}
