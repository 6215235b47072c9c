"""Findings as JSON and one array of numbers, and back. Opening them never runs code from the file.

A dataclass is stored with its fields and its cached properties, so that what it once said is not worked out again.
A field that an older file lacks takes its default, and a name that this version lacks is passed over.
"""

import copy
import dataclasses
import json
import math
from enum import Enum
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import BaseModel

Kind = TypeVar("Kind")


def encode(findings: object) -> dict[str, np.ndarray]:
    arrays = [np.empty(0)]
    size = 0

    def plain(value: Any) -> Any:
        nonlocal size
        if isinstance(value, np.ndarray):
            arrays.append(value.astype(float).ravel())
            size += value.size
            return {"start": size - value.size, "shape": value.shape, "type": value.dtype.name}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, BaseModel):
            return json.loads(value.model_dump_json(by_alias=True))
        kind: Any = type(value)
        if _is_structure(kind):
            fields, derived = _members(kind)
            return {name: getattr(value, name) for name in fields | derived}
        raise TypeError(f"A finding cannot hold a {kind.__name__}.")

    def expanded(value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, dict):
            return {key: expanded(item) for key, item in value.items()}
        if isinstance(value, list | tuple) and not _is_structure(type(value)):
            return [expanded(item) for item in value]
        return expanded(plain(value))

    text = json.dumps(expanded(findings))
    return {"json": np.frombuffer(text.encode(), np.uint8), "numbers": np.concatenate(arrays)}


def decode(kind: type[Kind], stored: dict[str, np.ndarray]) -> Kind:
    findings: Kind = _built(kind, json.loads(stored["json"].tobytes()), stored["numbers"])
    return findings


def amended(finding: Kind, **fields: Any) -> Kind:
    """A copy with those fields set. Unlike dataclasses.replace, it keeps the cached properties as they were stored."""
    made = copy.copy(finding)
    vars(made).update(fields)
    return made


def _built(kind: Any, value: Any, numbers: np.ndarray) -> Any:
    origin = get_origin(kind)
    arguments = get_args(kind)
    if value is None:
        return None
    if origin in (Union, UnionType):
        choices = [each for each in arguments if each is not NoneType]
        return _built(choices[0], value, numbers) if len(choices) == 1 else value
    if kind is np.ndarray:
        end = value["start"] + math.prod(value["shape"])
        return numbers[value["start"] : end].reshape(value["shape"]).astype(value["type"])
    if origin is tuple and arguments[-1] is not ...:
        return tuple(_built(each, item, numbers) for each, item in zip(arguments, value, strict=True))
    if origin and isinstance(value, list):
        items = [_built(arguments[0], item, numbers) for item in value]
        return tuple(items) if origin is tuple else items
    if origin and isinstance(value, dict):
        return {key: _built(arguments[1], item, numbers) for key, item in value.items()}
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind.model_validate_json(json.dumps(value))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind(value)
    if not _is_structure(kind):
        return value
    fields, derived = _members(kind)
    made = kind(**{name: _built(each, value[name], numbers) for name, each in fields.items() if name in value})
    for name in derived.keys() & value.keys():
        vars(made)[name] = _built(derived[name], value[name], numbers)
    return made


def _is_structure(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")


@cache
def _members(kind: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The types of its fields, and of its cached properties."""
    hints = get_type_hints(kind)
    names = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else kind._fields
    derived = {
        name: get_type_hints(member.func)["return"]
        for name, member in vars(kind).items()
        if isinstance(member, cached_property)
    }
    return {name: hints[name] for name in names}, derived
