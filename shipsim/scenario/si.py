"""Floats that remember that they were read from a scenario or a ship, and so are in SI units and radians.

A bare number means degrees, and is refused as a speed, so without this a value could not be given back as it was read.
"""

from collections.abc import Callable
from typing import Any, Self


class SI(float):
    """Arithmetic gives a plain float, since it may have been a change of unit."""

    __slots__ = ("kind",)
    kind: str

    def __new__(cls, value: float, kind: str) -> Self:
        made = super().__new__(cls, value)
        made.kind = kind
        return made

    def __reduce__(self) -> tuple[type, tuple[float, str]]:
        return type(self), (float(self), self.kind)


class Doubtful(float):
    """Worked out from radians in a way that may or may not have changed the unit."""

    __slots__ = ()


class Radians(SI):
    """Sums, differences and remainders are radians still. A product may be a conversion, so it is doubtful."""

    __slots__ = ()

    def __neg__(self) -> "Radians":
        return Radians(-float(self), self.kind)

    def __abs__(self) -> "Radians":
        return Radians(abs(float(self)), self.kind)


def _operator(name: str, keeps_unit: bool) -> Callable[..., Any]:
    def apply(self: float, *others: Any) -> Any:
        answer = getattr(float, name)(self, *others)
        if not isinstance(answer, float):
            return answer
        if keeps_unit and isinstance(self, Radians) and all(map(_may_be_radians, others)):
            return Radians(answer, self.kind)
        return Doubtful(answer)

    return apply


def _may_be_radians(number: float) -> bool:
    """Who adds 10 to an angle means degrees."""
    if isinstance(number, Radians) or number == 0:
        return True
    return not isinstance(number, Doubtful) and not float(number).is_integer()


for _name in ("add", "sub", "mod", "mul", "truediv"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        for _class in (Radians, Doubtful):
            setattr(_class, _method, _operator(_method, keeps_unit=_name in ("add", "sub", "mod")))


def marked(value: Any, kind: str) -> Any:
    """A field's value, with its floats marked as SI of that kind."""
    if isinstance(value, tuple):
        return tuple(marked(each, kind) for each in value)
    if isinstance(value, float):
        return Radians(value, kind) if kind == "angle" else SI(value, kind)
    return value
