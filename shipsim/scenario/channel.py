"""The [channel] table."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, WrapSerializer, model_validator

from shipsim.constants import SEA_WATER
from shipsim.scenario.base import Label, Prose, Table
from shipsim.scenario.bathymetry import MOST_FILES, Bathymetry
from shipsim.scenario.units import Density, Length, Number, Reader

MOST_WAYPOINTS = 2000
MOST_EDGE_POINTS = 100_000
HARD_BANK_SLOPE = 3.0


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _unlisted(values: Any, write: Any) -> Any:
    written = write(values)
    return written[0] if len(written) == 1 else written


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("a waypoint is two numbers: [east, north], or [longitude, latitude] with a crs")
    return value


def _rings(value: Any) -> Any:
    """One ring of points, or several."""
    if not isinstance(value, list | tuple) or not value:
        raise ValueError("give a file, or the corners of the outline: [[x, y], [x, y], ...]")
    rings = value if isinstance(value[0], list | tuple) and _is_nested(value[0]) else [value]
    if not all(isinstance(ring, list | tuple) and len(ring) >= 3 for ring in rings):
        raise ValueError("an outline needs three or more corners: [[x, y], [x, y], ...]")
    if not all(isinstance(point, list | tuple) and len(point) == 2 for ring in rings for point in ring):
        raise ValueError("each corner is two numbers, given as the waypoints are")
    if sum(map(len, rings)) > MOST_EDGE_POINTS:
        raise ValueError(f"the outline has over {MOST_EDGE_POINTS:,} points; clip or simplify it")
    return rings


def _is_nested(value: Any) -> bool:
    return any(isinstance(item, list | tuple) for item in value)


def _with_auto(values: Any, write: Any) -> Any:
    written = ["auto" if value is None else value for value in write(values)]
    return written[0] if len(written) == 1 else written


_ONE_OR_MANY = BeforeValidator(_listed)
_ONE_ALONE = WrapSerializer(_unlisted, when_used="json")

# Saved as a bare number, since under a crs it need not be in metres.
Coordinate = Annotated[float, BeforeValidator(Reader("length"))]
Waypoint = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_pair)]
Edges = Annotated[tuple[tuple[Waypoint, ...], ...], BeforeValidator(_rings), _ONE_ALONE]
Radius = Annotated[Annotated[Length, Field(gt=0, le=1e6)] | None, BeforeValidator(lambda r: None if r == "auto" else r)]
Radii = Annotated[tuple[Radius, ...], _ONE_OR_MANY, WrapSerializer(_with_auto, when_used="json")]
Widths = Annotated[tuple[Annotated[Length, Field(gt=0, le=20_000)], ...], _ONE_OR_MANY, _ONE_ALONE]
Depths = Annotated[tuple[Annotated[Length, Field(gt=0, le=11_000)], ...], _ONE_OR_MANY, _ONE_ALONE]


class Channel(Table):
    """`radius`, `width` and `depth` are tuples as given, perhaps of one value; `widths` and `depths` are per leg."""

    waypoints: tuple[Waypoint, ...] = Field(min_length=2, max_length=MOST_WAYPOINTS)
    waypoint_names: tuple[Label, ...] | None = None  # empty text for one without a name
    crs: str | None = Field(default=None, min_length=1, max_length=10_000)
    radius: Radii | None = None
    width: Widths | None = None
    edges: Edges | None = None  # rings; one within another is an island
    depth: Depths | None = None
    bathymetry: Annotated[tuple[Bathymetry, ...], Field(min_length=1, max_length=MOST_FILES), _ONE_OR_MANY] | None = (
        None
    )
    side_slope: Number = Field(default=3.0, ge=0, le=1000)
    outside_depth: Annotated[Length, Field(ge=-200, le=11_000)] | None = None
    water_density: Density = Field(default=SEA_WATER, ge=950, le=1300)
    notes: tuple[Prose, ...] = ()  # how the files of waypoints and edges were read

    @model_validator(mode="before")
    @classmethod
    def _no_units_under_a_crs(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("crs") and isinstance(data.get("waypoints"), list | tuple):
            for number, point in enumerate(data["waypoints"], 1):
                if any(isinstance(value, str) for value in _listed(point)):
                    raise ValueError(f"with a crs, waypoints are bare numbers in its units; waypoint {number} has text")
            rings = _rings(data["edges"]) if data.get("edges") else []
            if any(isinstance(value, str) for ring in rings for point in ring for value in point):
                raise ValueError("with a crs, edges are bare numbers in its units")
        return data

    @model_validator(mode="after")
    def _a_bottom(self) -> Self:
        if self.width is None and self.edges is None:
            raise ValueError('width is required but missing; give it, such as "250 m", or an outline as edges')
        if self.depth is None and not self.bathymetry:
            raise ValueError('depth is required but missing; give it, such as "14 m", or a survey as bathymetry')
        if self.bathymetry and self.outside_depth is not None:
            raise ValueError("outside_depth and bathymetry both give the bottom outside the channel; remove one")
        return self

    @model_validator(mode="after")
    def _one_value_per_leg(self) -> Self:
        for key, values in (("width", self.width), ("depth", self.depth)):
            if values is not None and len(values) not in (1, self.legs):
                raise ValueError(
                    f"{key} has {len(values)} values, but {len(self.waypoints)} waypoints make {self.legs} "
                    f"leg{'s' * (self.legs > 1)}; give one value, or one per leg"
                )
        return self

    @model_validator(mode="after")
    def _one_name_per_waypoint(self) -> Self:
        if self.waypoint_names is not None and len(self.waypoint_names) != len(self.waypoints):
            raise ValueError(
                f"waypoint_names has {len(self.waypoint_names)} names for {len(self.waypoints)} waypoints; give one "
                'for each, and "" for one without a name'
            )
        return self

    @property
    def legs(self) -> int:
        return len(self.waypoints) - 1

    @property
    def widths(self) -> tuple[float, ...]:
        """Empty where `edges` gives the width."""
        if self.width is None or self.edges:
            return ()
        return self.width * self.legs if len(self.width) == 1 else self.width

    @property
    def depths(self) -> tuple[float, ...]:
        """Empty where a survey alone gives the bottom."""
        if self.depth is None:
            return ()
        return self.depth * self.legs if len(self.depth) == 1 else self.depth

    @property
    def has_banks(self) -> bool:
        return self.outside_depth is not None and self.outside_depth < max(self.depths)

    @property
    def has_hard_banks(self) -> bool:
        return self.has_banks and self.side_slope < HARD_BANK_SLOPE
