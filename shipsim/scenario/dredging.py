"""The [dredging] table and the [[keep_out]] areas. Every price is the user's, so none has a default."""

from itertools import pairwise
from typing import Annotated, Any, Self

import shapely
from pydantic import BeforeValidator, Field, model_validator

from shipsim.scenario.base import Label, Name, Table
from shipsim.scenario.channel import Waypoint
from shipsim.scenario.units import Duration, Length, Number

MOST_LAYERS = 20
MOST_SILTATIONS = 500
MOST_KEEP_OUTS = 200
MOST_CORNERS = 10_000
DAY = 86_400.0  # s

Price = Annotated[Number, Field(ge=0)]
Level = Annotated[Length, Field(ge=-200, le=11_000)]  # below chart datum


class Layer(Table):
    name: Name
    down_to: Level | None = None
    side_slope: Annotated[Number, Field(ge=0, le=1000)] | None = None
    rate: Price | None = None


class Siltation(Table):
    reach: Name | None = None  # None is every reach that has no entry of its own
    per_year: Annotated[Length, Field(ge=0, le=20)] | None = None
    time_constant: Annotated[Duration, Field(gt=0)] | None = None
    natural_depth: Level | None = None

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.per_year is None) == (self.time_constant is None):
            raise ValueError('give either per_year, such as "0.2 m", or a time_constant and a natural_depth')
        if (self.time_constant is None) != (self.natural_depth is None):
            raise ValueError('time_constant and natural_depth go together, such as "20 years" and "10 m"')
        if self.time_constant is not None and self.time_constant < DAY:
            raise ValueError('time_constant must be at least a day; give its unit, such as "20 years"')
        return self


def _entries(value: Any) -> Any:
    """A thickness alone is that of every reach."""
    if isinstance(value, list | tuple):
        return value
    return [value if isinstance(value, dict) else {"per_year": value}]


class DredgingTable(Table):
    overdepth: Length = Field(default=0.0, ge=0, le=10)
    rate: Price | None = None
    currency: Label = ""
    layers: tuple[Layer, ...] = Field(default=(), max_length=MOST_LAYERS)
    siltation: Annotated[tuple[Siltation, ...], BeforeValidator(_entries)] = Field(
        default=(), max_length=MOST_SILTATIONS
    )
    maintenance_rate: Price | None = None
    interest: Annotated[Number, Field(ge=0)] | None = None
    years: Annotated[Number, Field(ge=1, le=1000)] | None = None

    @model_validator(mode="after")
    def _layers_in_order(self) -> Self:
        if any(layer.down_to is None for layer in self.layers[:-1]):
            raise ValueError("each of the layers but the last needs down_to, the depth of its base below chart datum")
        bases = [layer.down_to for layer in self.layers if layer.down_to is not None]
        if any(lower <= upper for upper, lower in pairwise(bases)):
            raise ValueError("list the layers from the top down, each with a greater down_to than the one before")
        if len({layer.name for layer in self.layers}) < len(self.layers):
            raise ValueError("two layers have the same name; give each its own")
        return self

    @model_validator(mode="after")
    def _whole_prices(self) -> Self:
        unpriced = [layer.name for layer in self.layers if layer.rate is None]
        if self.rate is None and 0 < len(unpriced) < len(self.layers):
            raise ValueError(f'the layer "{unpriced[0]}" has no rate; give it one, or give a rate for all other soil')
        if self.maintenance_rate is not None and not self.siltation:
            raise ValueError('maintenance_rate needs siltation, such as "0.2 m" for each year')
        if (self.interest is None) != (self.years is None):
            raise ValueError("interest and years go together, such as 0.06 and 50")
        if self.interest is not None and self.interest >= 1:
            raise ValueError(f"interest is a share: write {self.interest / 100:g} for {self.interest:g} %")
        if self.interest is not None and not self.is_priced:
            raise ValueError("interest and years spread the capital cost, which needs a rate")
        return self

    @model_validator(mode="after")
    def _one_siltation_a_reach(self) -> Self:
        if len({entry.reach for entry in self.siltation}) < len(self.siltation):
            raise ValueError("siltation has two entries for the same reach, or two that name none; remove one")
        return self

    @property
    def is_priced(self) -> bool:
        return self.rate is not None or any(layer.rate is not None for layer in self.layers)


class KeepOut(Table):
    name: Name
    corners: tuple[Waypoint, ...] = Field(min_length=3, max_length=MOST_CORNERS)

    @model_validator(mode="after")
    def _an_area(self) -> Self:
        if not shapely.Polygon(self.corners).is_valid:
            raise ValueError("its outline crosses itself or has no area; list the corners in order around it")
        return self
