"""The mirror between waypoint order and the way that a ship sails. Each conversion is its own inverse."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

Values = TypeVar("Values", float, np.ndarray)


@dataclass(frozen=True)
class Direction:
    outbound: bool
    length: float  # of the route

    @property
    def hand(self) -> int:
        """The factor on offsets, curvatures and distances along the route."""
        return -1 if self.outbound else 1

    @property
    def order(self) -> slice:
        """The index that puts sections, or nodes across them, in the other order."""
        return slice(None, None, self.hand)

    def station(self, station: Values) -> Values:
        return self.length - station if self.outbound else station

    def course(self, course: Values) -> Values:
        return course + math.pi if self.outbound else course

    def edges(self, port: Values, starboard: Values) -> tuple[Values, Values]:
        return (-starboard, -port) if self.outbound else (port, starboard)
