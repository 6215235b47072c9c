"""A [[traffic]] table: another ship in the channel."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shipsim.constants import KNOT
from shipsim.scenario.base import Name, Table, as_word
from shipsim.scenario.ship_file import ShipFile
from shipsim.scenario.units import Length, Speed

Spread = Annotated[Length, Field(ge=0, le=2000)] | None


class Traffic(Table):
    model: ShipFile
    kind: Annotated[Literal["meeting", "overtaking", "overtaken", "moored"], BeforeValidator(as_word)] = "meeting"
    at: Annotated[Length, Field(ge=0)] | None = None  # anywhere along the route
    speed: Annotated[Speed, Field(ge=0, le=45 * KNOT)] | None = None
    offset: Length | None = None
    own_offset: Length | None = None
    offset_sd: Spread = None
    at_sd: Spread = None
    for_reach: Name | None = None  # the two-way reach that she was added for, afresh whenever a site is built

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind == "moored" and self.speed:
            raise ValueError('a moored ship has no speed; leave it out, or choose another kind, such as "meeting"')
        if self.kind == "moored" and self.offset is None:
            raise ValueError("a moored ship needs an offset: that of her centreline from the channel's")
        if self.kind == "moored" and self.at is None:
            raise ValueError('a moored ship needs the station of her berth, such as at = "2 km"')
        if self.at is None and self.at_sd is not None:
            raise ValueError("at_sd is the spread about at; give at, or leave both out for ships to meet anywhere")
        if self.kind in ("overtaking", "overtaken") and self.speed is None:
            raise ValueError(f'kind = "{self.kind}" needs her speed, such as speed = "8 kn"')
        return self
