"""The tables for engine orders, tugs, thrusters, a turning basin and failures."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from shipsim.constants import KNOT
from shipsim.scenario.base import Label, Table, as_word
from shipsim.scenario.units import Angle, Duration, Force, Length, Number, Power, Speed

MOST_TUGS = 6
MOST_FAILURES = 20
MOST_ORDERS = 200
Station = Annotated[Length, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=2)]
Telegraph = Literal[
    "full_ahead", "half_ahead", "slow_ahead", "dead_slow_ahead", "stop",
    "dead_slow_astern", "slow_astern", "half_astern", "full_astern",
]  # fmt: skip


def _order(value: Any) -> Any:
    word = as_word(value)
    return f"{word}_ahead" if word in ("full", "half", "slow", "dead_slow") else word


def _rising(rows: tuple) -> tuple:
    if any(other[0] <= one[0] for one, other in pairwise(rows)):
        raise ValueError("the first value of each pair must rise from one pair to the next")
    return rows


class Order(Table):
    """One entry of the speed plan."""

    at: Station
    speed: Annotated[Speed, Field(ge=KNOT, le=45 * KNOT)] | None = None
    telegraph: Annotated[Telegraph, BeforeValidator(_order)] | None = None

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if (self.speed is None) == (self.telegraph is None):
            raise ValueError('give either speed = "6 kn" or telegraph = "slow ahead"; to stop her, set passage.stop')
        return self


class Thruster(Table):
    thrust: Annotated[Force, Field(ge=1000, le=5e6)] | None = None  # at rest
    power: Annotated[Power, Field(ge=1e4, le=3e7)] | None = None
    diameter: Length = Field(default=2.5, ge=0.2, le=6)
    position: Length | None = None

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if (self.thrust is None) == (self.power is None):
            raise ValueError('give either thrust = "250 kN" or power = "2000 kW"')
        return self


class Tug(Table):
    name: Label = ""
    position: Annotated[Literal["bow", "shoulder", "midship", "quarter", "stern"], BeforeValidator(as_word)] | Length
    bollard_pull: Force = Field(ge=1000, le=5e6)
    mode: Annotated[Literal["pull", "push", "push_pull"], BeforeValidator(as_word)] = "pull"
    side: Annotated[Literal["port", "starboard"], BeforeValidator(as_word)] | None = None
    shift_time: Annotated[Duration, Field(ge=0, le=1200)] | None = None
    made_fast: tuple[Station, Station] | None = None
    by_speed: Annotated[tuple[tuple[Speed, Share], ...], Field(min_length=1), AfterValidator(_rising)] | None = None
    by_waves: Annotated[tuple[tuple[Length, Share], ...], Field(min_length=1), AfterValidator(_rising)] | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.made_fast and self.made_fast[0] >= self.made_fast[1]:
            raise ValueError("made_fast is [from, to], two stations in waypoint order")
        return self


class Basin(Table):
    """Centred on the last waypoint."""

    diameter: Length = Field(gt=0, le=3000)
    turn: Angle = Field(default=math.pi, ge=-math.tau, le=math.tau)

    @model_validator(mode="after")
    def _turns(self) -> Self:
        if abs(self.turn) < math.radians(10):
            raise ValueError('turn must be 10 deg or more, such as "180 deg", or "-180 deg" to port')
        return self


class Failure(Table):
    kind: Annotated[Literal["rudder", "engine", "blackout", "tug"], BeforeValidator(as_word)]
    at: Annotated[Station | None, BeforeValidator(lambda value: None if as_word(value) == "random" else value)] = None
    angle: Annotated[Angle, Field(ge=-math.radians(70), le=math.radians(70))] | None = None
    duration: Annotated[Duration, Field(gt=0)] | None = None
    tug: int = Field(default=1, ge=1, le=MOST_TUGS)
    reaction_time: Duration = Field(default=30.0, ge=0, le=3600)
    response: tuple[Annotated[Literal["astern", "tugs"], BeforeValidator(as_word)], ...] = ("tugs",)

    @model_validator(mode="before")
    @classmethod
    def _one_response(cls, data: Any) -> Any:
        word = data.get("response") if isinstance(data, dict) else None
        if isinstance(word, str):
            return data | {"response": [] if as_word(word) == "none" else [word]}
        return data

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.angle is not None and self.kind != "rudder":
            raise ValueError(f'angle is for kind = "rudder", not "{self.kind}"; leave it out')
        return self
