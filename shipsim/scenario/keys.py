"""Setting a dotted key, such as "conditions.0.wind.from", in a file's tables to a value given from Python."""

import math
import re
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel

from shipsim.errors import InputError
from shipsim.scenario.base import keys_of, reader_of
from shipsim.scenario.si import SI, Doubtful


def parts_of(key: str) -> list[str]:
    return re.findall(r"[^.\[\]]+", key)


def put(tables: dict[str, Any], key: str, value: Any) -> None:
    _put(tables, parts_of(key), _plain(value), key)


def warn_of_radians(changes: Mapping[str, Any], model: type[BaseModel]) -> None:
    """Warn the caller of `changed` of each bare angle that will be taken as degrees, but may be radians."""
    for key, value in changes.items():
        names = [part for part in parts_of(key) if not part.isdecimal()]
        for angle in _bare_angles(_plain(value), names[-1] if names else "", _angle_keys(model)):
            if isinstance(angle, Doubtful) or _is_round_only_as_radians(angle):
                warnings.warn(
                    f"{key}: {angle:.6g} is taken as degrees, as every bare angle is, but it may be in radians. "
                    f'Give the unit: "{angle:.6g} deg" or "{angle:.6g} rad".',
                    stacklevel=3,
                )


@cache
def _angle_keys(model: type[BaseModel]) -> frozenset[str]:
    readers = {path: reader_of(field) for path, field in keys_of(model).items()}
    return frozenset(path[-1] for path, reader in readers.items() if reader and reader.kind == "angle")


def _bare_angles(value: Any, name: str, angle_keys: frozenset[str]) -> list[float]:
    if isinstance(value, dict):
        return [angle for key, item in value.items() for angle in _bare_angles(item, str(key), angle_keys)]
    if isinstance(value, list):
        return [angle for item in value for angle in _bare_angles(item, name, angle_keys)]
    is_bare = isinstance(value, float) and not isinstance(value, SI)
    return [value] if is_bare and name.removesuffix("_") in angle_keys else []


def _is_round_only_as_radians(angle: float) -> bool:
    """Such as 3.92699..., which NumPy or float() leaves of 225 deg."""

    def is_round(number: float) -> bool:
        return abs(number - round(number, 2)) < 1e-9

    return abs(angle) <= 2 * math.tau and is_round(math.degrees(angle)) and not is_round(angle)


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", by_alias=True)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _put(node: Any, parts: list[str], value: Any, key: str) -> None:
    place: Any = parts[0].removesuffix("_") if parts else ""
    if isinstance(node, list):
        if not place.isdecimal() or int(place) >= len(node):
            raise InputError(f'{key}: "{place}" is not a place in that list; use 0 to {len(node) - 1}.')
        place = int(place)
    elif not isinstance(node, dict) or not place:
        raise InputError(f'{key}: there is no such key; write it like "channel.width".')
    if len(parts) == 1:
        node[place] = value
        return
    if isinstance(node, dict) and node.get(place) is None:
        node[place] = {}
    _put(node[place], parts[1:], value, key)
