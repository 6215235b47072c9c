"""The entries of channel.bathymetry."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from shipsim.formats.unit_words import metres_in
from shipsim.scenario.base import Table, as_word
from shipsim.scenario.paths import LocalFile
from shipsim.scenario.units import Length, Number

MOST_FILES = 200


class Bathymetry(Table):
    file: LocalFile
    crs: str | None = Field(default=None, min_length=1, max_length=10_000)
    positive: Annotated[Literal["up", "down"], BeforeValidator(as_word)] | None = None
    unit: str | None = None
    variable: str | int | None = None
    columns: Annotated[tuple[str | int, ...], Field(min_length=3, max_length=3)] | None = None
    nodata: Number | None = None
    max_gap: Annotated[Length, Field(gt=0, le=100_000)] | None = None
    datum_offset: Annotated[Length, Field(ge=-5000, le=5000)] | None = None  # added to every depth
    header_row: int | None = Field(default=None, ge=0, le=100_000)
    sheet: str | int | None = None
    classes: Annotated[tuple[Annotated[int, Field(ge=0, le=255)], ...], Field(min_length=1)] | None = None

    @property
    def gives_offset(self) -> bool:
        """Whether the user has spoken of the file's vertical datum, as an offset of 0 m does."""
        return self.datum_offset is not None

    @property
    def offset(self) -> float:
        return self.datum_offset or 0.0

    @model_validator(mode="before")
    @classmethod
    def _a_path_alone(cls, given: Any) -> Any:
        return {"file": str(given)} if isinstance(given, str | Path) else given

    @field_validator("unit")
    @classmethod
    def _a_length(cls, unit: str | None) -> str | None:
        if unit is not None and metres_in(unit) is None:
            raise ValueError(f'"{unit}" is not a unit of depth; use m, dm, cm, mm, ft, us_ft or fathom')
        return unit
