"""The [marks] table."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shipsim.scenario.base import Label, Table, as_word
from shipsim.scenario.channel import Waypoint
from shipsim.scenario.units import Length

MOST_BUOYS = 2000
MOST_LEADING_LINES = 200


def _capital(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


class Buoy(Table):
    position: Waypoint | None = None
    station: Annotated[Length, Field(ge=0)] | None = None
    side: Annotated[Literal["port", "starboard"], BeforeValidator(as_word)] | None = None
    colour: Annotated[Literal["red", "green", "yellow", "white", "black"], BeforeValidator(as_word)] | None = None
    name: Label = ""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.position is None) == (self.station is None) or (self.station is not None and self.side is None):
            raise ValueError('give either a position, or a station and a side ("port" or "starboard")')
        return self


class LeadingMarks(Table):
    front: Waypoint
    rear: Waypoint

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if self.front == self.rear:
            raise ValueError("front and rear are the same place; put the rear mark further along the line")
        return self


class Marks(Table):
    region: Annotated[Literal["A", "B"], BeforeValidator(_capital)] = "A"
    spacing: Length = Field(default=1000.0, ge=50, le=50_000)
    buoys: tuple[Buoy, ...] = Field(default=(), max_length=MOST_BUOYS)
    leading_lines: tuple[LeadingMarks, ...] = Field(default=(), max_length=MOST_LEADING_LINES)
