"""What differs from one pilot, and one passage, to the next."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

# Error of position at 95 % with an experienced pilot, in metres: ROM 3.1, in PIANC 121, G1.2.4.2.
ERROR_BY_AIDS = {"none": 50.0, "buoys": 25.0, "paired_marks": 10.0, "dgps": 10.0}
LEADING_LINE_ERROR = math.radians(0.5)

# Assumed. In thick fog the error grows by this share; half of that at PIANC's restricted visibility (3.1.2.5),
# or at a few lengths of a ship so long that she needs to see further.
FOG_BY_EYE = 1.0
FOG_WITH_DGPS = 0.25
RESTRICTED_VISIBILITY = 926.0
SIGHT_IN_LENGTHS = 3.0


def position_error(aids: str, leading_line_range: float, visibility: float | None, length: float) -> float:
    """The standard deviation of where the pilot takes a ship of that length to be. No `visibility` is good."""

    def unseen(distance: float) -> float:
        return 0.0 if visibility is None else 1 / (1 + (visibility / distance) ** 2)

    if aids == "leading_line":
        error = LEADING_LINE_ERROR * leading_line_range
        error += max(ERROR_BY_AIDS["buoys"] - error, 0) * unseen(leading_line_range)  # the buoys are what is left
    else:
        error = ERROR_BY_AIDS[aids]
    growth = FOG_WITH_DGPS if aids == "dgps" else FOG_BY_EYE
    return error * (1 + growth * unseen(max(RESTRICTED_VISIBILITY, SIGHT_IN_LENGTHS * length))) / 1.96


@dataclass(frozen=True)
class Habits:
    ranges: Mapping[str, tuple[float, float]]  # drawn evenly
    set_error: float  # standard deviation, as a share of the allowance for set and drift
    start_offset: float  # standard deviation, in beams
    position_error: float  # factor on the error that the aids give
    position_error_time: float

    @property
    def has_spread(self) -> bool:
        varies = any(low != high for low, high in self.ranges.values())
        return varies or any((self.set_error, self.start_offset, self.position_error, self.ranges["order_interval"][1]))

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
            "decide_at": fields["order_interval"] * ndtr(draw("first_order")),
        }
