"""What a GIS, CAD or GPS file holds, whatever its format, and how a user chooses from it."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from shipsim.errors import InputError

LONLAT = "EPSG:4326"


class Layout(NamedTuple):
    """A line as its designer laid it out, in the file's unit."""

    corners: np.ndarray
    radii: np.ndarray  # at each corner; NaN where there is no arc
    notes: list[str]


class Feature(NamedTuple):
    geometry: Any
    attributes: dict[str, Any]
    layer: str = ""
    names: tuple[str, ...] = ()  # of its vertices
    layout: Layout | None = None

    @property
    def name(self) -> str:
        return str(self.attribute("name") or "")

    def attribute(self, key: str) -> Any:
        return next((value for name, value in self.attributes.items() if same(name, key)), None)


@dataclass
class Drawing:
    features: list[Feature]
    crs: str | None  # None where the file does not say
    unit: float | None = None  # in metres, where the file states one apart from a CRS
    notes: list[str] = field(default_factory=list)

    def parts(self, kind: str) -> list[Feature]:
        """Each "Point", "LineString" or "Polygon" as a feature of its own."""
        return [
            feature._replace(geometry=part)
            for feature in self.features
            for part in _single_parts(feature.geometry)
            if part.geom_type == kind
        ]

    def unused(self, *kinds: str) -> list[str]:
        """A note on the parts of these kinds, if it has any."""
        words = {"Point": "points and labels", "LineString": "lines", "Polygon": "polygons"}
        counts = {words[kind]: len(self.parts(kind)) for kind in kinds}
        found = [f"{word} ({count:,})" for word, count in counts.items() if count]
        return [f"Not used: its {' and '.join(found)}."] if found else []

    def uncut(self) -> "Drawing":
        """Of one in degrees: with longitudes that run on past 180, where RFC 7946 cuts a line or a polygon."""
        longitudes = shapely.get_coordinates([each.geometry for each in self.features])[:, 0]
        if not len(longitudes) or not 180 < np.ptp(longitudes) <= 720:
            return self

        def near_the_first(points: np.ndarray) -> np.ndarray:
            turns = np.round((points[:, 0] - longitudes[0]) / 360)
            return np.column_stack([points[:, 0] - 360 * turns, points[:, 1]])

        moved = [each._replace(geometry=shapely.transform(each.geometry, near_the_first)) for each in self.features]
        # An ocean passage is not cut, and may go further than half way round.
        west, _, east, _ = shapely.total_bounds([each.geometry for each in moved])
        return replace(self, features=moved) if east - west < 90 and max(-west, east) <= 360 else self


def _single_parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _single_parts(part)
    elif not geometry.is_empty:
        yield geometry


def chosen(features: list[Feature], path: Path, layer: str | None, where: Mapping[str, Any]) -> list[Feature]:
    """The features of a layer that have the wanted attributes."""
    if layer is not None:
        layers = [each.layer for each in features]
        features = [each for each in features if same(each.layer, layer)]
        if not features:
            raise InputError(f'{path}: layer: there is nothing on "{layer}"; it has {listed(layers, layer)}.')
    for key, wanted in where.items():
        values = [each.attribute(key) for each in features]
        if all(value is None for value in values):
            keys = [name for each in features for name in each.attributes]
            raise InputError(f'{path}: where: there is no attribute "{key}"; it has {listed(keys, key)}.')
        options = wanted if isinstance(wanted, list | tuple) else [wanted]
        for option in options:
            if not any(same(value, option) for value in values):
                raise InputError(f'{path}: where: nothing has {key} = "{option}"; there are {listed(values, option)}.')
        features = [
            each for each, value in zip(features, values, strict=True) if any(same(value, option) for option in options)
        ]
    return features


def listed(values: list[Any], near: Any = "") -> str:
    """A few of the values, the most like `near` first."""
    texts = list(dict.fromkeys(str(value) for value in values if value not in (None, "")))
    shown = list(dict.fromkeys(difflib.get_close_matches(str(near), texts[:5000], 4) + texts))[:12]
    return (", ".join(f'"{text[:60]}"' for text in shown) or "none") + (" and more" if len(texts) > 12 else "")


def same(value: Any, wanted: Any) -> bool:
    if isinstance(wanted, int | float):
        try:
            return float(value) == wanted
        except (TypeError, ValueError):
            return False
    return value is not None and str(value).strip().casefold() == str(wanted).strip().casefold()
