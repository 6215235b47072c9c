"""A condition's wind, current and waves."""

import hashlib
import math
import re
from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from shipsim.constants import KNOT
from shipsim.formats.unit_words import SPEED_NAMES, speed_named
from shipsim.scenario.base import Table, as_word
from shipsim.scenario.paths import LocalFile
from shipsim.scenario.units import Angle, Duration, Length, Speed

_TURN = 6.283185307179587  # a hair over 360 deg
MOST_STATIONS = 5000
STEEPEST_SEA = 0.1  # significant height over the length of the peak wave
COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


def compass_degrees(value: Any) -> Any:
    """Degrees for "SW" or "south-west". Only English: "O" is east in German and west in French."""
    if not (isinstance(value, str) and value.strip()[:1].isalpha()):
        return value
    point = re.sub(r"(NORTH|EAST|SOUTH|WEST)|[\s-]", lambda word: (word[1] or "")[:1], value.upper())
    if point not in COMPASS:
        raise ValueError(
            f'{value[:40]!r} is not a direction; write it like "225 deg", or as one of {", ".join(COMPASS)}'
        )
    return COMPASS.index(point) * 360 / len(COMPASS)


Bearing = Annotated[Angle, Field(ge=-_TURN, le=_TURN), BeforeValidator(compass_degrees)]
CurrentSpeed = Annotated[Speed, Field(ge=0, le=20 * KNOT)]


class _Coming(Table):
    from_: Bearing = Field(alias="from")

    @model_validator(mode="before")
    @classmethod
    def _python_name(cls, data: Any) -> Any:
        if isinstance(data, dict) and "from" not in data:
            return {"from" if key == "from_" else key: value for key, value in data.items()}
        return data


class Wind(_Coming):
    speed: Speed = Field(ge=0, le=100 * KNOT)  # mean, at 10 m
    gusts: bool = True

    def in_words(self) -> str:
        return f"{self.speed / KNOT:.1f} kn from {math.degrees(self.from_):.0f} deg"


class Waves(_Coming):
    height: Length = Field(ge=0, le=15)  # significant
    period: Duration = Field(ge=0.1, le=30)  # peak
    groups: bool = True

    def in_words(self) -> str:
        return f"{self.height:g} m and {self.period:g} s from {math.degrees(self.from_):.0f} deg"

    @model_validator(mode="after")
    def _would_not_break(self) -> Self:
        if self.height > STEEPEST_SEA * 1.56 * self.period**2:
            raise ValueError(
                f"a sea {self.height:g} m high cannot have a period of {self.period:g} s; it would break. "
                "Give the significant height and the peak period"
            )
        return self


class CurrentStation(Table):
    at: Length = Field(ge=0)
    speed: CurrentSpeed
    towards: Bearing


class Current(Table):
    """Uniform, given at stations along the channel, or read from a file."""

    speed: CurrentSpeed | None = None
    towards: Bearing | None = None
    stations: Annotated[tuple[CurrentStation, ...], Field(min_length=1, max_length=MOST_STATIONS)] | None = None
    file: LocalFile | None = None
    time: datetime | None = None
    changing: bool = False
    # For what the file cannot settle.
    crs: Annotated[str, Field(max_length=10_000)] | None = None
    variables: tuple[str, str] | None = None
    unit: str | None = None
    axes: Annotated[Literal["true", "grid", "cells"], BeforeValidator(as_word)] | None = None
    direction: Annotated[Literal["towards", "from"], BeforeValidator(as_word)] | None = None
    header_row: Annotated[int, Field(ge=1, strict=True)] | None = None
    sheet: Annotated[int, Field(ge=1, strict=True)] | str | None = None
    time_columns: Annotated[tuple[str | int, ...], Field(min_length=1, max_length=6)] | None = None
    time_zone: str | None = None
    day_first: bool | None = None

    @field_validator("time", mode="before")
    @classmethod
    def _in_utc(cls, given: Any) -> datetime | None:
        if given is None:
            return None
        try:
            time = datetime.fromisoformat(re.sub(r"\s*(UTC|GMT)$", "", str(given).strip().upper()).replace("/", "-"))
        except ValueError:
            raise ValueError(f"{str(given)[:40]!r} is not a time; write it as 2024-05-23T04:00:00Z") from None
        if not 1 < time.year < 9999:
            raise ValueError(f"the year {time.year} is out of range")
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)

    @field_validator("unit")
    @classmethod
    def _a_speed(cls, given: str | None) -> str | None:
        if given is not None and speed_named(given) is None:
            raise ValueError(f"{given[:40]!r} is not a unit of speed; use one of {', '.join(SPEED_NAMES)}")
        return given and speed_named(given)

    def key(self, draught: float) -> str:
        """The name under which a site holds this file's field."""
        return hashlib.sha256(f"{self.model_dump_json(exclude_defaults=True)} {draught:.3f}".encode()).hexdigest()[:16]

    @model_validator(mode="before")
    @classmethod
    def _a_list_is_stations(cls, data: Any) -> Any:
        return {"stations": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None and (key != "changing" or value)}
        if self.file is not None:
            if given & {"speed", "towards", "stations"}:
                raise ValueError("give a file, or speed and towards, or stations, but only one of them")
            return self
        for_a_file = sorted(given - {"speed", "towards", "stations"})
        if for_a_file:
            raise ValueError(f"{for_a_file[0]} is for a current from a file; give file, or remove it")
        if given not in ({"speed", "towards"}, {"stations"}):
            raise ValueError("give both speed and towards, or else stations = [{ at, speed, towards }, ...], or a file")
        for number, (one, other) in enumerate(pairwise(self.stations or ()), 2):
            if other.at < one.at:
                raise ValueError(f"station {number}, at {other.at:g} m, lies before the last; list them in order")
        return self

    def in_words(self) -> str:
        if self.file:
            when = f" {'from' if self.changing else 'at'} {self.time:%Y-%m-%d %H:%M} UTC" if self.time else ""
            return "of " + re.split(r"[/\\]", self.file)[-1] + when
        if self.stations:
            return f"up to {max(each.speed for each in self.stations) / KNOT:.1f} kn, by stations"
        return f"{(self.speed or 0) / KNOT:.1f} kn towards {math.degrees(self.towards or 0):.0f} deg"
