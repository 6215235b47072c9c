"""What differs from one pilot, and one passage, to the next."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Habits:
    ranges: Mapping[str, tuple[float, float]]  # drawn evenly
    set_error: float  # standard deviation, as a share of the allowance for set and drift
    start_offset: float  # standard deviation, in beams
    position_error: float  # factor on the error that the aids give
    position_error_time: float | None  # None leaves it to the distance
    position_error_distance: float
    care: float  # standard deviation of the logarithm of a run's factor on the error and the wander
    wander: float  # factor on the everyday wander of the aim
    helm_step: float

    @property
    def has_spread(self) -> bool:
        varies = any(low != high for low, high in self.ranges.values())
        return varies or any((self.set_error, self.start_offset, self.position_error, self.ranges["order_interval"][1]))

    def error_time(self, speed: float) -> float:
        """How long an error of position lasts, at that speed over the ground."""
        return self.position_error_time or self.position_error_distance / speed

    @property
    def mean_lag(self) -> float:
        """How late the helm follows, on average: an order stands for its whole interval."""
        return sum(self.ranges["order_delay"]) / 2 + sum(self.ranges["order_interval"]) / 4

    @property
    def longest_lag(self) -> float:
        return self.ranges["order_delay"][1] + self.ranges["order_interval"][1] / 2

    def drawn(self, draw: Callable[[str], np.ndarray]) -> dict[str, np.ndarray]:
        """The fields of a block's state. `draw` gives the standard normal numbers of a named stream."""
        from scipy.special import ndtr

        fields = {name: low + (high - low) * ndtr(draw(name)) for name, (low, high) in self.ranges.items()}
        return fields | {
            "set_error": self.set_error * draw("set_error"),
            "care": np.exp(self.care * draw("care")),
            "decide_at": fields["order_interval"] * ndtr(draw("first_order")),
        }
