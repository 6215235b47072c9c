"""The autopilot file. docs/pilot.md describes its keys."""

import math
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from shipsim.pilot.habits import Habits
from shipsim.scenario.base import Label, Prose, Table
from shipsim.scenario.units import Angle, Duration, Length, Number

Value = TypeVar("Value")
USUAL_ERROR_TIME = 480.0  # s, for a file that gives neither a time nor a distance


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _in_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("a range is [least, greatest], in that order")
    return pair


Range = Annotated[tuple[Value, Value], BeforeValidator(_as_pair), AfterValidator(_in_order)]
Factor = Annotated[Number, Field(ge=0, le=5)]
Wait = Annotated[Duration, Field(ge=0, le=120)]


class AutopilotFile(Table):
    """What a file leaves out is as the ideal pilot has it."""

    format: int = 1
    name: Label = "autopilot"
    description: Prose = ""
    look_ahead: Range[Annotated[Number, Field(ge=0.2, le=3)]] = (1.0, 1.0)
    gain: Range[Factor] = (1.0, 1.0)
    phase: Range[Factor] = (1.0, 1.0)
    integral: Range[Factor] = (1.0, 1.0)
    greatest_rudder: Range[Annotated[Angle, Field(gt=0, le=math.radians(70))]] = (math.radians(35),) * 2
    order_interval: Range[Wait] = (0.0, 0.0)
    order_delay: Range[Wait] = (0.0, 0.0)
    bank_met: Range[Annotated[Number, Field(ge=0, le=1.5)]] = (0.95, 0.95)
    helm_step: Angle = Field(default=0.0, ge=0, le=math.radians(15))
    set_error: Number = Field(default=0.0, ge=0, le=1)
    start_offset: Factor = 0.0
    position_error: Factor = 0.0
    position_error_time: Annotated[Duration, Field(ge=20, le=7200)] | None = None
    position_error_distance: Annotated[Length, Field(ge=100, le=50_000)] | None = None
    position_error_spread: Number = Field(default=0.0, ge=0, le=0.5)
    wander: Factor = 0.0

    def build(self) -> Habits:
        ranges = {name: value for name, value in self if isinstance(value, tuple)}
        time = self.position_error_time or (None if self.position_error_distance else USUAL_ERROR_TIME)
        return Habits(
            ranges=ranges,
            set_error=self.set_error,
            start_offset=self.start_offset,
            position_error=self.position_error,
            position_error_time=time,
            position_error_distance=self.position_error_distance or 0.0,
            care=self.position_error_spread,
            wander=self.wander,
            helm_step=self.helm_step,
        )

    @property
    def has_spread(self) -> bool:
        return self.build().has_spread
